/** Typed arrays on blocks. A view forgets its place when a wasm memory grows, so each one's block is kept beside it. */
import { checkSize } from '../arguments.ts'
import { type Scoped, scoped } from '../dispose.ts'
import { HeapError, show } from '../errors.ts'
import { type Heap, NULL } from '../heap.ts'

/** The constructor of a typed array, such as `Float32Array`. */
export interface ArrayType<T extends ArrayBufferView> {
  readonly BYTES_PER_ELEMENT: number
  readonly prototype: T
  new (buffer: ArrayBuffer, byteOffset: number, length: number): ArrayBufferView
}

/** A real typed array, whose `byteOffset` is its pointer. `using` frees it, unless it is freed or resized by then. */
export type HeapArray<T extends ArrayBufferView> = T & Scoped

interface ArrayBlock {
  readonly heap: Heap
  readonly type: ArrayType<ArrayBufferView>
  readonly length: number
  /** `NULL` once it is freed or resized. */
  pointer: number
}

const blocks = /* @__PURE__ */ new WeakMap<ArrayBufferView, ArrayBlock>()

/** `length` zeros in a new block. Throws `OUT_OF_MEMORY` if there is no room. */
export function allocArray<T extends ArrayBufferView>(heap: Heap, type: ArrayType<T>, length: number): HeapArray<T> {
  if (typeof type !== 'function' || !(type.BYTES_PER_ELEMENT > 0)) {
    throw new HeapError('INVALID_ARGUMENT', `allocArray: give a type such as Float32Array, not ${show(type)}`)
  }
  if (!(heap.memory instanceof DataView)) {
    throw new HeapError('INVALID_ARGUMENT', 'allocArray: the heap is not in one buffer. In a space, use space.array')
  }
  checkSize('allocArray', length)
  const bytes = length * type.BYTES_PER_ELEMENT
  const pointer = granted('allocArray', bytes, heap.alignedAlloc(type.BYTES_PER_ELEMENT, bytes))
  heap.memory.fill(pointer, 0, bytes)
  return viewOf({ heap, type, length, pointer })
}

/** The array at a new length, with zeros in any new elements. The old view is spent, unless this throws. */
export function resizeArray<T extends ArrayBufferView>(array: T, length: number): HeapArray<T> {
  const block = blockOf('resizeArray', array)
  checkSize('resizeArray', length)
  const { heap, type } = block
  const size = type.BYTES_PER_ELEMENT
  const [bytes, kept] = [length * size, Math.min(length, block.length) * size]
  let pointer: number
  if (size <= heap.align) pointer = granted('resizeArray', bytes, heap.realloc(block.pointer, bytes || 1))
  else {
    // `realloc` keeps only the heap's own alignment.
    pointer = granted('resizeArray', bytes, heap.alignedAlloc(size, bytes))
    heap.memory.copy(pointer, block.pointer, kept)
    heap.free(block.pointer)
  }
  block.pointer = NULL
  heap.memory.fill(pointer + kept, 0, bytes - kept)
  return viewOf({ heap, type, length, pointer })
}

/** A view of the same block in the memory as it is now: for one that went stale when a wasm memory grew. */
export function refreshArray<T extends ArrayBufferView>(array: T): HeapArray<T> {
  return viewOf(blockOf('refreshArray', array))
}

/** Frees an array's block, even through a stale view. */
export function freeArray(array: ArrayBufferView): void {
  release(blockOf('freeArray', array))
}

function release(block: ArrayBlock): void {
  block.heap.free(block.pointer)
  block.pointer = NULL
}

function granted(call: string, bytes: number, pointer: number): number {
  if (pointer === NULL) throw new HeapError('OUT_OF_MEMORY', `${call}: the heap has no room for ${bytes} bytes`)
  return pointer
}

function viewOf<T extends ArrayBufferView>(block: ArrayBlock): HeapArray<T> {
  const { buffer } = block.heap.memory as unknown as DataView<ArrayBuffer>
  const view = new block.type(buffer, block.pointer, block.length)
  blocks.set(view, block)
  return scoped(view, () => release(block)) as HeapArray<T>
}

function blockOf(call: string, array: ArrayBufferView): ArrayBlock {
  const block = blocks.get(array)
  if (block !== undefined && block.pointer !== NULL) return block
  const cause = block ? 'was freed or resized already' : 'is not one from allocArray: a subarray or a copy will not do'
  throw new HeapError('INVALID_POINTER', `${call}: the array ${cause}`)
}
