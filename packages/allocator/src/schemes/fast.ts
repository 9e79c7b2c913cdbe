/**
 * The default scheme: slabs for small blocks, TLSF-style bins for the others, and no headers.
 *
 *   region  │ slab: ▪▪▫▪▪▫▫▪ │ one large block │ vacant │ slab: ▪▫▫▫ │ top …
 *                   ▲                 ▲            ▲          ▲
 *   table   │    record      │     record      │ record │   record   │
 *
 * All metadata lies outside the region. So no write through a pointer can damage the heap or forge a block, and
 * over a paged space `malloc` and `free` never fault.
 *
 * `malloc` and `free` take constant time, amortised over the growth of the tables. A request that finds no room
 * first searches every vacant span that could hold it.
 */
import { invalidPointer, isPointer } from '../arguments.ts'
import { CompleteHeap } from '../complete-heap.ts'
import { NULL } from '../heap.ts'
import type { Scheme } from '../scheme.ts'
import { FastAllocator } from './fast/allocator.ts'
import { NONE } from './fast/table.ts'

/** Any other size, valid or not, is left to the general code. */
function isPlainSize(bytes: number): boolean {
  return typeof bytes === 'number' && bytes >>> 0 === bytes
}

/** The common calls have their own code here, so that their call sites never see another scheme's allocator. */
class FastHeap extends CompleteHeap<FastAllocator> {
  override malloc(bytes: number): number {
    if (!isPlainSize(bytes)) return super.malloc(bytes) >>> 0
    const allocator = this.allocator
    return bytes <= allocator.smallBytes ? allocator.allocateSmall(bytes) : allocator.allocateLarge(bytes) >>> 0
  }

  override realloc(pointer: number, bytes: number): number {
    const allocator = this.allocator
    const span = isPointer(pointer) && isPlainSize(bytes) && bytes !== 0 ? allocator.spanOf(pointer) : NONE
    if (span === NONE)
      return pointer === NULL && isPlainSize(bytes) ? this.malloc(bytes) : super.realloc(pointer, bytes)
    const size = allocator.blockBytes(span)
    if (allocator.resizeBlock(span, bytes)) return pointer
    const target = this.malloc(bytes)
    return target === NULL ? super.realloc(pointer, bytes) : this.move(target, pointer, Math.min(size, bytes))
  }

  override free(pointer: number): void {
    if (isPointer(pointer) && this.allocator.deallocate(pointer)) return
    if (pointer !== NULL) throw invalidPointer('free', pointer)
  }
}

export const fast: Scheme = {
  name: 'fast',
  align: 8,
  create: (region, align) => new FastHeap(new FastAllocator(region, align), region, align),
}
