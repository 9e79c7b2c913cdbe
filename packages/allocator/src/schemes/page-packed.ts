/**
 * Blocks packed into pages, with no padding. Each page has a list of its own, and goes back with its last block.
 *
 *   ┌──────┬────────────┬───────┬────────────┬─────────────┐
 *   │ used │ size       │ pages │ next       │ payload …   │
 *   └──────┴────────────┴───────┴────────────┴─────────────┘
 *   0      4            12      16           24
 *
 *   pages   │          0          │          1          │          2          │
 *   blocks  │ small │ small │ free│ large                          │ small │  │
 *
 * A request that fits in a page goes into a page that has room, or else a new one. A larger one gets fresh
 * consecutive pages, and the tail of the last serves small requests. A leftover too small for a header and one byte
 * stays with the block.
 *
 * Invariants, verified by `check`:
 * 1. A page's blocks tile it from its first header on, and no two free ones are adjacent.
 * 2. Only a live block passes the end of a page.
 * 3. A page is held exactly while a live block touches it, and its row in the table is exact.
 *
 * `malloc` and `free` walk one page, which they find in time logarithmic in the number of pages.
 */
import { CompleteHeap } from '../complete-heap.ts'
import type { Heap } from '../heap.ts'
import type { Scheme } from '../scheme.ts'
import { HEADER, PackedAllocator } from './page-packed/allocator.ts'
import type { PackedPage } from './page-packed/page-table.ts'
import { describeFields } from './parts/word-layout.ts'

export type { PackedPage }

export interface PagePackedHeap extends Heap {
  /** The pages that the heap holds, in address order. It reads no memory, so it causes no page fault. */
  pages(): PackedPage[]
}

class PackedHeap extends CompleteHeap<PackedAllocator> implements PagePackedHeap {
  pages(): PackedPage[] {
    return this.allocator.table.describe()
  }
}

export const pagePacked: Scheme<PagePackedHeap> = {
  name: 'pagePacked',
  align: 1,
  create: (region, align) => new PackedHeap(new PackedAllocator(region, align), region, align),
  describeHeader: (memory, block) => describeFields(HEADER, memory, block),
}
