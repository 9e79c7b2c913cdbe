/**
 * Where each page of one space is. Leaves of 128 entries exist only while one of their entries says something.
 *
 *   ┌───────────────────┬──────────┬─────┬────────────────────┐
 *   │ frame + 1 │ flags │ slot + 1 │ …   │ words that are not 0│
 *   └───────────────────┴──────────┴─────┴────────────────────┘
 *   0                   1          2     256
 *
 * A page with neither a frame nor a slot holds zeros or, in a mapped space, what the file holds.
 */
import type { Backing } from './backing/backing.ts'

/** No frame, slot, page or owner. */
export const NONE = -1

/** The page counts against the pager's capacity: it was written, pinned or committed. */
export const HELD = 1
/** The page stays held until it is discarded, even if it holds only zeros. */
export const COMMITTED = 2

const FLAG_BITS = 2
const FLAGS = HELD | COMMITTED
const LEAF_BITS = 7
const LEAF_PAGES = 1 << LEAF_BITS
const PLACE = 0
const SLOT = 1
const COUNT = 2 * LEAF_PAGES
/** The most pages of a space: 1 TiB of 512 bytes. */
const MAX_PAGES = 2 ** 31

const EMPTY_LEAF = new Int32Array(COUNT + 1)

/** Pages from `first` up to `end` that leave memory, and return, together. */
export interface Block {
  readonly first: number
  readonly end: number
}

export class PageTable {
  /** The block of each page that is in one. */
  blocks: Map<number, Block> | undefined = undefined
  private readonly leaves = new Map<number, Int32Array>()
  /** A fault asks many things of one page, so the last leaf is kept at hand. */
  private lastIndex = NONE
  private lastLeaf: Int32Array = EMPTY_LEAF

  constructor(
    /** No two live tables of a pager have the same. */
    readonly id: number,
    readonly owner: number,
    readonly backing: Backing,
    /** Told when a page leaves its frame, or is clean again. */
    readonly cache: { forget(page: number): void },
  ) {}

  /** A number for `page` that no page of another space has. */
  keyOf(page: number): number {
    return this.id * MAX_PAGES + page
  }

  frameOf(page: number): number {
    return (this.get(page, PLACE) >> FLAG_BITS) - 1
  }

  slotOf(page: number): number {
    return this.get(page, SLOT) - 1
  }

  flagsOf(page: number): number {
    return this.get(page, PLACE) & FLAGS
  }

  setFrame(page: number, frame: number): void {
    this.set(page, PLACE, ((frame + 1) << FLAG_BITS) | this.flagsOf(page))
  }

  setSlot(page: number, slot: number): void {
    this.set(page, SLOT, slot + 1)
  }

  setFlags(page: number, flags: number): void {
    this.set(page, PLACE, (this.get(page, PLACE) & ~FLAGS) | flags)
  }

  /** Visits in order the pages from `first` up to `end` that have an entry. A vast, empty range costs nothing. */
  visit(visit: (page: number) => void, first = 0, end = MAX_PAGES): void {
    const [low, high] = [Math.floor(first / LEAF_PAGES), Math.ceil(end / LEAF_PAGES)]
    const visitLeaf = (index: number): void => {
      const stop = Math.min(end, (index + 1) * LEAF_PAGES)
      for (let page = Math.max(first, index * LEAF_PAGES); page < stop; page++) {
        if (this.get(page, PLACE) !== 0) visit(page)
      }
    }
    if (high - low <= this.leaves.size) {
      for (let index = low; index < high; index++) if (this.leaves.has(index)) visitLeaf(index)
    } else {
      const indexes = [...this.leaves.keys()].filter((index) => index >= low && index < high)
      for (const index of indexes.sort((a, b) => a - b)) visitLeaf(index)
    }
  }

  private get(page: number, field: number): number {
    return this.leafOf(page)[2 * (page & (LEAF_PAGES - 1)) + field]
  }

  private set(page: number, field: number, value: number): void {
    let leaf = this.leafOf(page)
    if (leaf === EMPTY_LEAF) {
      if (value === 0) return
      leaf = this.lastLeaf = new Int32Array(COUNT + 1)
      this.leaves.set(this.lastIndex, leaf)
    }
    const at = 2 * (page & (LEAF_PAGES - 1)) + field
    leaf[COUNT] += (value === 0 ? 0 : 1) - (leaf[at] === 0 ? 0 : 1)
    leaf[at] = value
    if (leaf[COUNT] === 0) {
      this.leaves.delete(this.lastIndex)
      this.lastLeaf = EMPTY_LEAF
    }
  }

  private leafOf(page: number): Int32Array {
    const index = page >>> LEAF_BITS
    if (index !== this.lastIndex) {
      this.lastIndex = index
      this.lastLeaf = this.leaves.get(index) ?? EMPTY_LEAF
    }
    return this.lastLeaf
  }
}
