/**
 * First fit over a doubly linked list of blocks, in one unbroken run of pages.
 *
 *   ┌──────┬──────┬──────────┬──────┬─────────────┐
 *   │ size │ free │ previous │ next │ payload …   │
 *   └──────┴──────┴──────────┴──────┴─────────────┘
 *   0      4      8          12     16
 *
 * Only trailing pages go back to the region. An index outside it stands in for the walk, so `malloc` and `free`
 * take time logarithmic in the size of the heap. The invariants are those of `BlockList`.
 */
import type { Scheme } from '../scheme.ts'
import { BlockList } from './parts/block-list.ts'
import { indexedChain } from './parts/indexed-chain.ts'
import { describeFields, type Fields, WordLayout } from './parts/word-layout.ts'

const HEADER: Fields = { size: 4, free: 4, previous: 4, next: 4 }

export const doublyLinked: Scheme = {
  name: 'doublyLinked',
  align: 8,
  create(region, align) {
    const layout = new WordLayout(HEADER, align)
    const chain = indexedChain(layout, layout.firstFrom(region.start), region.end)
    return new BlockList(region, align, chain, { solid: true, previousOffset: layout.previousOffset })
  },
  describeHeader: (memory, block) => describeFields(HEADER, memory, block),
}
