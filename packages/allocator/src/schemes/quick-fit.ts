/**
 * Spends space for speed: a stack of free blocks for each size class, and a bit for each live block.
 *
 *   region  │ run of 48s: ▪▪▫▪▪▫▫▪▪▫ │ run of one 5,120 │ vacant │ run of 16s: ▪▫▪▪▫▫ │ top …
 *   stacks    16: ▫▫▫    48: ▫▫▫▫    …
 *
 * `malloc` pops a block and sets its bit, and `free` clears the bit and pushes the block. Neither counts or merges.
 * The runs are cut from spans by `fast`'s code, and go back to it in a *sweep*: when the heap would grow well past
 * what has been live, and before a request gives `NULL`. A sweep takes time linear in the number of free blocks.
 *
 * The stacks and the bits lie outside the region. So a write after a free can damage another block, once the memory
 * is used again, but never the heap; and over a paged space `malloc` and `free` never fault.
 *
 * Invariants, verified by `check`:
 * 1. Each block of a run has its bit set, or else is on the stack of its class, once.
 * 2. No other bit is set in a run.
 */
import { isMultiple, isSize } from '../arguments.ts'
import { CompleteHeap } from '../complete-heap.ts'
import { NULL } from '../heap.ts'
import type { Region } from '../region.ts'
import type { Scheme } from '../scheme.ts'
import { type Copier, copierOf } from './parts/copy.ts'
import { keepsBlock, QuickFitAllocator } from './quick-fit/allocator.ts'
import { CLASS_MASK, classOf, MAX_CLASS_BYTES, STEP, STEP_SHIFT, sizeOfClass } from './quick-fit/classes.ts'
import type { Tables } from './quick-fit/tables.ts'

/** A block that `realloc` moves is copied at once up to this size. A larger one may grow where it stands. */
const MOST_MOVED_BYTES = 2048
/** A small block that outgrows its class gets twice what it asks for, since it is likely to grow again. */
const MOST_DOUBLED_BYTES = 256

/** The common calls have their own code here, so that their call sites never see another scheme's allocator. */
class QuickFitHeap extends CompleteHeap<QuickFitAllocator> {
  private readonly tables: Tables
  private readonly alignMask: number
  private readonly copier: Copier | undefined

  constructor(allocator: QuickFitAllocator, region: Region, align: number) {
    super(allocator, region, align)
    this.tables = allocator.tables
    this.alignMask = (align - 1) | 0
    this.copier = copierOf(region)
  }

  override malloc(bytes: number): number {
    if (typeof bytes === 'number') {
      const last = (bytes - 1) & (MAX_CLASS_BYTES - 1)
      if (last + 1 === bytes) {
        const block = this.tables.take(classOf(last | this.alignMask) & CLASS_MASK)
        if (block > 0) return (block << STEP_SHIFT) >>> 0
        return this.allocator.allocate(bytes, this.align) >>> 0
      }
    }
    return super.malloc(bytes) >>> 0
  }

  override free(pointer: number): void {
    if (!(isMultiple(pointer, STEP) && this.tables.give(pointer >>> STEP_SHIFT))) super.free(pointer)
  }

  /** It spells out its steps, so as to be too long for V8 to inline: it would crowd out `malloc` and `free`. */
  override realloc(pointer: number, bytes: number): number {
    const { tables, copier } = this
    if (pointer === NULL && isSize(bytes, MAX_CLASS_BYTES - 1)) return this.malloc(bytes)
    if (copier === undefined || !isMultiple(pointer, STEP) || !isSize(bytes, MAX_CLASS_BYTES - 1) || bytes === 0) {
      return super.realloc(pointer, bytes)
    }
    const block = pointer >>> STEP_SHIFT
    const sizeClass = tables.liveClassAt(block)
    if (sizeClass < 0) return super.realloc(pointer, bytes)
    const size = sizeOfClass(sizeClass) << STEP_SHIFT
    if (keepsBlock(bytes, size)) return pointer
    const kept = Math.min(bytes, size)
    if (kept > MOST_MOVED_BYTES && this.allocator.resize(pointer, bytes)) return pointer
    const wanted = bytes > size && bytes <= MOST_DOUBLED_BYTES ? bytes << 1 : bytes
    const newClass = classOf((wanted - 1) | this.alignMask) & CLASS_MASK
    let taken = tables.take(newClass)
    if (taken <= 0 && tables.descend(newClass)) taken = tables.take(newClass)
    const target = taken > 0 ? (taken << STEP_SHIFT) >>> 0 : this.allocator.allocate(wanted, this.align)
    if (target === NULL) return super.realloc(pointer, bytes)
    copier.copy(target, pointer, kept)
    if (!tables.give(block)) this.allocator.deallocate(pointer)
    return target
  }
}

/**
 * The quickest scheme, for a heap that has room to spare.
 *
 * @example
 * const heap = createHeap({ size: 64 << 20, scheme: quickFit })
 * heap.free(heap.malloc(100))
 */
export const quickFit: Scheme = {
  name: 'quickFit',
  align: STEP,
  create(region, align) {
    const allocator = new QuickFitAllocator(region, align)
    return align <= MAX_CLASS_BYTES ? new QuickFitHeap(allocator, region, align) : allocator
  },
}
