/**
 * Best fit: a request takes the smallest free block that holds it, and the lowest of those.
 *
 *   ┌──────┬──────┬──────┬─────────────┐
 *   │ used │ size │ next │ payload …   │
 *   └──────┴──────┴──────┴─────────────┘
 *   0      4      8      12
 *
 * The list is that of `firstFit`, so the two differ only in that choice. Best fit keeps large blocks whole, and leaves
 * slivers. `malloc` looks at every block, and `free` walks up to its own. The invariants are those of `BlockList`.
 */
import { NULL } from '../heap.ts'
import type { Scheme } from '../scheme.ts'
import { BlockList } from './parts/block-list.ts'
import { Chain } from './parts/chain.ts'
import { NONE } from './parts/layout.ts'
import { describeFields, type Fields, WordLayout } from './parts/word-layout.ts'

const HEADER: Fields = { used: 4, size: 4, next: 4 }

class BestFitList extends BlockList {
  protected override allocateInList(bytes: number, alignment: number, capacity: number): number {
    const { chain, log } = this
    const fits: { address: number; size: number }[] = []
    for (let address = chain.firstFit(log.memory, chain.base, capacity); address !== NONE; ) {
      const end = chain.endOfFree(log.memory, address)
      fits.push({ address, size: end - address })
      address = chain.firstFit(log.memory, end, capacity)
    }
    // The best may still fail, for want of alignment or of pages.
    for (const { address, size } of fits.sort((a, b) => a.size - b.size)) {
      const pointer = this.carve(address, address + size, address + size, bytes, alignment)
      if (pointer !== NULL) return pointer
    }
    return NULL
  }
}

export const bestFit: Scheme = {
  name: 'bestFit',
  align: 4,
  walks: true,
  create(region, align) {
    const layout = new WordLayout(HEADER, align)
    return new BestFitList(region, align, new Chain(layout, layout.firstFrom(region.start)))
  },
  describeHeader: (memory, block) => describeFields(HEADER, memory, block),
}
