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
 * `malloc` and `free` take constant time, amortised over the growth of the tables and the merging of idle spans.
 * A request that finds no room first searches every vacant span that could hold it.
 */
import { invalidPointer, isPointer } from '../arguments.ts'
import { CompleteHeap } from '../complete-heap.ts'
import { NULL } from '../heap.ts'
import type { Scheme } from '../scheme.ts'
import { FastAllocator } from './fast/allocator.ts'
import { NONE, SMALL_BYTES, UNIT } from './fast/table.ts'

/** Any larger size, and any that is not valid, is left to the general code. */
const MAX_PLAIN_SIZE = 2 ** 31 - 1

/** Whether `bytes` is a whole number from 0 to `most`, which is one less than a power of two. */
function isSize(bytes: number, most: number): boolean {
  return typeof bytes === 'number' && (bytes & most) === bytes
}

/** The common calls have their own code here, so that their call sites never see another scheme's allocator. */
class FastHeap extends CompleteHeap<FastAllocator> {
  override malloc(bytes: number): number {
    return isSize(bytes, SMALL_BYTES - 1) ? this.allocator.allocateSmall(bytes) : this.mallocLarge(bytes) >>> 0
  }

  override free(pointer: number): void {
    if (pointer === NULL || (isPointer(pointer) && this.allocator.deallocate(pointer))) return
    throw invalidPointer('free', pointer)
  }

  override realloc(pointer: number, bytes: number): number {
    const isSmall = isPointer(pointer) && pointer !== NULL && isSize(bytes, SMALL_BYTES - 1) && bytes !== 0
    return ((isSmall && this.allocator.reallocateSlot(pointer, bytes)) || this.reallocAny(pointer, bytes)) >>> 0
  }

  private mallocLarge(bytes: number): number {
    if (bytes === SMALL_BYTES) return this.allocator.allocateSmall(bytes)
    return isSize(bytes, MAX_PLAIN_SIZE) ? this.allocator.allocateLarge(bytes) : super.malloc(bytes)
  }

  private reallocAny(pointer: number, bytes: number): number {
    const allocator = this.allocator
    if (!isSize(bytes, MAX_PLAIN_SIZE)) return super.realloc(pointer, bytes)
    if (pointer === NULL) return this.malloc(bytes)
    const span = isPointer(pointer) && bytes !== 0 ? allocator.spanOf(pointer) : NONE
    if (span === NONE) return super.realloc(pointer, bytes)
    const size = allocator.blockBytes(span)
    if (allocator.resizeBlock(span, bytes)) return pointer
    const target = this.malloc(bytes)
    return target === NULL ? super.realloc(pointer, bytes) : this.move(target, pointer, Math.min(size, bytes))
  }
}

export const fast: Scheme = {
  name: 'fast',
  align: UNIT,
  create(region, align) {
    const allocator = new FastAllocator(region, align)
    return align <= SMALL_BYTES ? new FastHeap(allocator, region, align) : allocator
  },
}
