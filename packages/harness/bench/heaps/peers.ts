/** Compiles the peers that are not JavaScript. */
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync, writeFileSync } from 'node:fs'
import { delimiter } from 'node:path'

export const DLMALLOC_WASM = 'bench/.build/dlmalloc.wasm'
export const WRAPPED_WASM = 'bench/.build/dlmalloc-wrapped.wasm'
export const TLSF_WASM = 'bench/.build/tlsf.wasm'
export const MIMALLOC_PROGRAM = 'bench/.build/mimalloc'

const TLSF_SOURCE = `
export function malloc(bytes: usize): usize { return heap.alloc(bytes) }
export function realloc(pointer: usize, bytes: usize): usize { return heap.realloc(pointer, bytes) }
export function free(pointer: usize): void { heap.free(pointer) }
export function base(): usize { return __heap_base }
`

function compile(peer: string, needs: string, command: string, args: string[]): boolean {
  if (spawnSync(command, args, { stdio: 'ignore' }).status === 0) return true
  console.log(`Skipping ${peer}: it could not be compiled. It needs ${needs}.`)
  return false
}

/** The newest `clang-N` on the PATH, or else `clang`. */
function newestClang(): string {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => existsSync(folder))
  const versions = folders
    .flatMap((folder) => readdirSync(folder))
    .flatMap((name) => /^clang-(\d+)$/.exec(name)?.[1] ?? [])
  return versions.length === 0 ? 'clang' : `clang-${Math.max(...versions.map(Number))}`
}

/** With `wrapped`, the linker runs the C library's start-up and clean-up around each call, as it does for a command. */
export function buildDlmalloc(wrapped: boolean): boolean {
  const model = wrapped ? ['-nostartfiles', '-Wl,--no-entry'] : ['-mexec-model=reactor']
  const flags = ['--target=wasm32-wasi', ...model, '-O3', '-Wl,--export=malloc,--export=realloc,--export=free']
  const needs = "Debian's clang, lld, wasi-libc and libclang-rt-dev-wasm32"
  const output = wrapped ? WRAPPED_WASM : DLMALLOC_WASM
  return compile('dlmalloc', needs, newestClang(), [...flags, 'bench/heaps/dlmalloc.c', '-o', output])
}

export function buildTlsf(): boolean {
  const source = 'bench/.build/tlsf.ts'
  writeFileSync(source, TLSF_SOURCE)
  const flags = ['-O3', '--noAssert', '--runtime', 'minimal', '--use', 'abort=', '-o', TLSF_WASM]
  const compiler = 'node_modules/assemblyscript/bin/asc.js'
  return compile("AssemblyScript's TLSF", 'assemblyscript', process.execPath, [compiler, source, ...flags])
}

export function buildMimalloc(): boolean {
  const args = ['-O2', 'bench/heaps/mimalloc.c', '-lmimalloc', '-o', MIMALLOC_PROGRAM]
  return compile('mimalloc', "a C compiler and Debian's libmimalloc-dev", 'cc', args)
}
