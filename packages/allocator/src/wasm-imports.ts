import { HeapError, show } from './errors.ts'
import type { Heap } from './heap.ts'

/** A type, and not an interface, so that it passes for a `WebAssembly.ModuleImports`. */
export type WasmImports = {
  malloc(bytes: number): number
  calloc(count: number, bytes: number): number
  realloc(pointer: number, bytes: number): number
  aligned_alloc(alignment: number, bytes: number): number
  free(pointer: number): void
}

/**
 * C's allocation calls, for a module that shares the heap's memory. Where the heap can be made only once the module
 * has exported its memory or its `__heap_base`, pass a function: it is called at the module's first allocation.
 */
export function wasmImports(source: Heap | (() => Heap)): WasmImports {
  let made = typeof source === 'function' ? undefined : checkHeap(source)
  const heap = (): Heap => (made ??= checkHeap((source as () => Heap)()))
  // An i32 reaches JavaScript signed.
  return {
    malloc: (bytes) => heap().malloc(bytes >>> 0),
    calloc: (count, bytes) => heap().calloc(count >>> 0, bytes >>> 0),
    realloc: (pointer, bytes) => heap().realloc(pointer >>> 0, bytes >>> 0),
    aligned_alloc: (alignment, bytes) => heap().alignedAlloc(alignment >>> 0, bytes >>> 0),
    free: (pointer) => heap().free(pointer >>> 0),
  }
}

function checkHeap(heap: Heap): Heap {
  if (typeof heap?.malloc === 'function') return heap
  throw new HeapError('INVALID_ARGUMENT', `wasmImports: give a heap, or a function that makes one, not ${show(heap)}`)
}
