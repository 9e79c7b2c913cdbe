/**
 * Spends space for speed: a stack of free blocks for each size class, and a bit for each live block.
 *
 *   region  │ run of 48s: ▪▪▫▪▪▫▫▪▪▫ │ run of one 5,120 │ vacant │ run of 16s: ▪▫▪▪▫▫ │ top …
 *   stacks    16: ▫▫▫    48: ▫▫▫▫    …
 *
 * `malloc` pops a block and sets its bit, and `free` clears the bit and pushes the block. Neither counts or merges.
 * The runs are cut from spans by `fast`'s code, and go back to it in a *sweep*: when the heap would grow well past
 * what has been live, when it drains, and before a request gives `NULL`. A sweep is linear in the number of free blocks.
 *
 * The stacks and the bits lie outside the region. So a write after a free can damage another block, once the memory
 * is used again, but never the heap; and over a paged space `malloc` and `free` never fault.
 *
 * Invariants, verified by `check`:
 * 1. Each block of a run has its bit set, or else is on the stack of its class, once.
 * 2. No other bit is set in a run.
 */
import type { Scheme } from '../scheme.ts'
import { QuickFitAllocator } from './quick-fit/allocator.ts'
import { MAX_CLASS_BYTES, STEP } from './quick-fit/classes.ts'
import { QuickFitHeap } from './quick-fit/heap.ts'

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
