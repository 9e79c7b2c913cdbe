/**
 * First fit over a singly linked list of blocks: the textbook malloc.
 *
 *   ┌──────┬──────┬──────┬─────────────┐
 *   │ used │ size │ next │ payload …   │
 *   └──────┴──────┴──────┴─────────────┘
 *   0      4      8      12
 *
 * It keeps nothing outside the region, so `malloc` and `free` walk the list: they take time linear in the number of
 * blocks. The invariants are those of `BlockList`.
 */
import type { Scheme } from '../scheme.ts'
import { BlockList } from './parts/block-list.ts'
import { Chain } from './parts/chain.ts'
import { describeFields, type Fields, WordLayout } from './parts/word-layout.ts'

const HEADER: Fields = { used: 4, size: 4, next: 4 }

export const firstFit: Scheme = {
  name: 'firstFit',
  align: 4,
  walks: true,
  create(region, align) {
    const layout = new WordLayout(HEADER, align)
    return new BlockList(region, align, new Chain(layout, layout.firstFrom(region.start)))
  },
  describeHeader: (memory, block) => describeFields(HEADER, memory, block),
}
