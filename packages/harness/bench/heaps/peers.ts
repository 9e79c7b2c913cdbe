/** Compiles the peers that are not JavaScript. */
import { spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'

export const DLMALLOC_WASM = 'bench/.build/dlmalloc.wasm'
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

export function buildDlmalloc(): boolean {
  // A reactor, since in a command the linker wraps each export in the C library's start-up and clean-up.
  const exports = '-Wl,--export=malloc,--export=realloc,--export=free'
  const flags = ['--target=wasm32-wasi', '-mexec-model=reactor', '-O3', exports]
  const needs = "Debian's clang, lld, wasi-libc and libclang-rt-14-dev-wasm32"
  return compile('dlmalloc', needs, 'clang', [...flags, 'bench/heaps/dlmalloc.c', '-o', DLMALLOC_WASM])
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
