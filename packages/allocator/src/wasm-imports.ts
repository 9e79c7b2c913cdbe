import { isAlignment } from './arguments.ts'
import { HeapError, show } from './errors.ts'
import { type Heap, NULL } from './heap.ts'
import { filled } from './values/owned.ts'

/** C's `max_align_t`: what `malloc` gives must suit any type. */
const MAX_ALIGN = 16

/**
 * A type, and not an interface, so that it passes for a `WebAssembly.ModuleImports`. A memory64 module passes
 * bigints, and gets them back.
 */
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
 *
 * @example
 * await WebAssembly.instantiate(bytes, { env: { memory, ...wasmImports(createHeap({ wasm: memory, base })) } })
 */
export function wasmImports(source: Heap | (() => Heap)): WasmImports {
  let made = typeof source === 'function' ? undefined : checkHeap(source)
  const heap = (): Heap => (made ??= checkHeap((source as () => Heap)()))
  return {
    malloc: (bytes) => asWideAs(bytes, malloc(heap(), unsigned(bytes))),
    calloc: (count, bytes) => asWideAs(bytes, calloc(heap(), unsigned(count), unsigned(bytes))),
    realloc: (pointer, bytes) => asWideAs(bytes, realloc(heap(), unsigned(pointer), unsigned(bytes))),
    aligned_alloc: (alignment, bytes) => asWideAs(bytes, alignedAlloc(heap(), unsigned(alignment), unsigned(bytes))),
    free: (pointer) => heap().free(unsigned(pointer)),
  }
}

/** An i32 or an i64 reaches JavaScript signed. */
function unsigned(value: number | bigint): number {
  return typeof value === 'bigint' ? Number(BigInt.asUintN(64, value)) : value >>> 0
}

function asWideAs(argument: number | bigint, pointer: number): number {
  return (typeof argument === 'bigint' ? BigInt(pointer) : pointer) as number
}

function malloc(heap: Heap, bytes: number): number {
  return heap.align >= MAX_ALIGN ? heap.malloc(bytes) : heap.alignedAlloc(MAX_ALIGN, bytes)
}

function calloc(heap: Heap, count: number, bytes: number): number {
  if (heap.align >= MAX_ALIGN) return heap.calloc(count, bytes)
  const pointer = malloc(heap, count * bytes)
  return pointer === NULL ? NULL : filled(heap, pointer, () => heap.memory.fill(pointer, 0, count * bytes))
}

function alignedAlloc(heap: Heap, alignment: number, bytes: number): number {
  return isAlignment(alignment) ? heap.alignedAlloc(Math.max(alignment, MAX_ALIGN), bytes) : NULL
}

/** `heap.realloc` keeps only the heap's own alignment, so below 16 the block is moved here. */
function realloc(heap: Heap, pointer: number, bytes: number): number {
  if (pointer === NULL) return malloc(heap, bytes)
  if (heap.align >= MAX_ALIGN || bytes === 0) return heap.realloc(pointer, bytes)
  const size = heap.usableSize(pointer)
  const fits = bytes <= size
  if (fits && bytes > size / 2) return pointer
  // A block that grows gets a quarter more, so that growing by small steps takes linear time.
  const roomy = fits ? bytes : Math.max(bytes, Math.ceil(size * 1.25))
  const target = malloc(heap, roomy) || malloc(heap, bytes)
  if (target === NULL) return fits ? pointer : NULL
  return filled(heap, target, () => {
    heap.memory.copy(target, pointer, Math.min(size, bytes))
    heap.free(pointer)
  })
}

function checkHeap(heap: Heap): Heap {
  if (typeof heap?.malloc === 'function') return heap
  throw new HeapError('INVALID_ARGUMENT', `wasmImports: give a heap, or a function that makes one, not ${show(heap)}`)
}
