import { PAGE_SHIFT } from '../../processor/layout.ts'
import type { CheckedBlock } from './block.ts'

/** The blocks of one address space, by the pages that they lie in. */
export class BlockIndex {
  /** Each list is in order of address. */
  private readonly pages = new Map<number, CheckedBlock[]>()

  add(block: CheckedBlock): void {
    // The pages in the middle of a large block share one list, which never changes.
    const alone = [block]
    const [first, last] = pagesOf(block)
    for (let page = first; page <= last; page++) {
      const blocks = this.pages.get(page)
      if (blocks) blocks.splice(countUpTo(block.base, blocks), 0, block)
      else this.pages.set(page, page === first || page === last ? [block] : alone)
    }
  }

  delete(block: CheckedBlock): void {
    const [first, last] = pagesOf(block)
    for (let page = first; page <= last; page++) {
      const blocks = this.pages.get(page) as CheckedBlock[]
      if (blocks.length === 1) this.pages.delete(page)
      else blocks.splice(countUpTo(block.base, blocks) - 1, 1)
    }
  }

  /** The block that `address` is in, red zones included, or else a neighbour in its page. */
  near(address: number): CheckedBlock | undefined {
    const blocks = this.pages.get(address >>> PAGE_SHIFT)
    return blocks?.[Math.max(countUpTo(address, blocks) - 1, 0)]
  }
}

const pagesOf = ({ base, end }: CheckedBlock) => [base >>> PAGE_SHIFT, (end - 1) >>> PAGE_SHIFT]

/** How many of the blocks start at `address` or before it. */
function countUpTo(address: number, blocks: CheckedBlock[]): number {
  let low = 0
  for (let high = blocks.length; low < high; ) {
    const middle = (low + high) >>> 1
    if (blocks[middle].base <= address) low = middle + 1
    else high = middle
  }
  return low
}
