/**
 * First fit over blocks that are each a whole number of pages.
 *
 *   ┌───────┬──────┬──────┬──────────────┬──────────────┬───
 *   │ owner │ free │ size │ payload …    ┆ second page  ┆ …
 *   └───────┴──────┴──────┴──────────────┴──────────────┴───
 *   0       4      8      12             4096
 *
 * No page holds two blocks, so a block can be protected or evicted alone. `malloc` and `free` walk the list: they
 * take time linear in the number of blocks. The invariants are those of `BlockList`.
 *
 * Where several heaps share the addresses, the first fit among all their blocks is the region's to find: see `Runs`.
 */
import { alignDown } from '../align.ts'
import type { Scheme } from '../scheme.ts'
import { HEADER, PageLayout } from './page-blocks/layout.ts'
import { Runs } from './page-blocks/runs.ts'
import { BlockList } from './parts/block-list.ts'
import { Chain } from './parts/chain.ts'
import { pageSizeOf } from './parts/pages.ts'
import { describeFields } from './parts/word-layout.ts'

export const pageBlocks: Scheme = {
  name: 'pageBlocks',
  align: 4,
  walks: true,
  create(region, align) {
    const step = pageSizeOf(region)
    const layout = new PageLayout(align, step, region.owner)
    if (region.acquireRun) return new Runs(region, layout)
    const chain = new Chain(layout, layout.firstFrom(region.start))
    return new BlockList(region, align, chain, { step, end: alignDown(region.end, step) })
  },
  describeHeader: (memory, block) => describeFields(HEADER, memory, block),
}
