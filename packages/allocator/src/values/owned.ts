import { type Scoped, scoped } from '../dispose.ts'
import { HeapError } from '../errors.ts'
import { type Heap, NULL } from '../heap.ts'

export interface Owned extends Scoped {
  readonly pointer: number
}

/**
 * Ties a live block to a scope. Throws `OUT_OF_MEMORY` for `NULL`, so it can take an allocation's result unchecked.
 *
 * @example
 * using block = owned(heap, heap.malloc(100))
 */
export function owned(heap: Heap, pointer: number): Owned {
  if (pointer === NULL) throw new HeapError('OUT_OF_MEMORY', 'owned: the pointer is NULL: the heap had no room')
  heap.usableSize(pointer)
  let live = true
  return scoped({ pointer }, () => {
    if (live) heap.free(pointer)
    live = false
  })
}

/** Runs `fill` on a new block, and frees the block if the memory fails. */
export function filled(heap: Heap, pointer: number, fill: () => void): number {
  try {
    fill()
    return pointer
  } catch (error) {
    heap.free(pointer)
    throw error
  }
}
