/** Builds the benchmarks' programs, into bench/.build. */
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { compile, type Toolchain } from '@mem/wasm/cc'

const sourceOf = (name: string): string => `bench/programs/${name}.c`

/** As any WASI toolchain would build it, with the C library's own malloc. */
export function plainModule(toolchain: Toolchain, name: string, ...linkerFlags: string[]): string {
  const { clang, linker, target, headers, libraries, builtins } = toolchain
  const [object, module] = ['o', 'wasm'].map((extension) => `bench/.build/${name}.${extension}`)
  const flags = [`--target=${target}`, '-Wno-deprecated', '-nostdlibinc', '-idirafter', headers, '-O2']
  execFileSync(clang, [...flags, '-c', sourceOf(name), '-o', object])
  const inputs = [join(libraries, 'crt1.o'), object, ...linkerFlags, join(libraries, 'libc.a'), builtins]
  execFileSync(linker, ['--strip-all', '-z', 'stack-size=1048576', ...inputs, '-o', module])
  return module
}

/** A small program with the whole of the C library in it, and of C++'s where that is installed. */
export function largeModule(toolchain: Toolchain, name: string): string {
  const { libraries, cxx } = toolchain
  const archives = [join(libraries, 'libc.a'), ...(cxx ? [join(cxx.libraries, 'libc++.a')] : [])]
  const whole = ['--whole-archive', ...archives, '--no-whole-archive']
  return plainModule(toolchain, name, '--no-gc-sections', '--unresolved-symbols=ignore-all', ...whole)
}

/** As `mem cc -O2` builds it. */
export async function ccModule(name: string, threaded: boolean): Promise<string> {
  const { bytes } = await compile([sourceOf(name)], { flags: ['-O2', ...(threaded ? ['-DTHREADED'] : [])] })
  const module = `bench/.build/${name}.${threaded ? 'threaded' : 'cc'}.wasm`
  writeFileSync(module, bytes)
  return module
}
