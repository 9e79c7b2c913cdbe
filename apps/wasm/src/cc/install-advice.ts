import { readFileSync } from 'node:fs'
import { attempt } from './cache.ts'

/** By the `ID` or `ID_LIKE` of /etc/os-release, or by the platform. */
const COMMANDS: Record<string, string> = {
  debian: 'sudo apt-get install clang lld wasi-libc libclang-rt-dev-wasm32',
  arch: 'sudo pacman -S clang lld wasi-libc wasi-compiler-rt',
  alpine: 'apk add wasi-sdk',
  darwin: 'brew install llvm lld wasi-libc wasi-runtimes && export MEM_CC="$(brew --prefix llvm)/bin/clang"',
}
const SDK = 'unpack a release of https://github.com/WebAssembly/wasi-sdk, and set WASI_SDK_PATH to its folder'

/** How to get a toolchain on this computer. */
export function installAdvice(): string {
  const release = attempt(() => readFileSync('/etc/os-release', 'utf8')) ?? ''
  const systems = [...release.matchAll(/^ID(?:_LIKE)?="?([^"\n]*)/gm)].flatMap(([, names]) => names.split(' '))
  const system = [...systems, process.platform].find((name) => Object.hasOwn(COMMANDS, name))
  return system ? `Install them with:\n  ${COMMANDS[system]}\nOr ${SDK}.` : `To get them, ${SDK}.`
}
