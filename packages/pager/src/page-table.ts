/**
 * Where each page of one space is. A page is in one of these states:
 *
 *   state     entry       frame     slot               held
 *   ───────────────────────────────────────────────────────────────────────────
 *   blank     0           none      none               if committed
 *   zeroed    frame + 1   clean     none               if committed, pinned, or once written
 *   dirty     frame + 1   dirty     none, or outdated  yes
 *   clean     frame + 1   clean     up to date         yes
 *   swapped   -slot - 1   none      up to date         yes
 *
 *   blank ⇄ zeroed ⇄ dirty ⇄ clean ⇄ swapped        and `discard` takes any of them to blank
 *
 *   →  a fault, a write, a write-back, an eviction
 *   ←  an eviction, a write-back that finds only zeros, a write or the loss of the slot, a fault
 *
 * A held page counts against the pager's capacity. While a page has a frame, its slot and whether it is held are
 * kept with the frame. A page of a mapped file never has a slot: with no frame it is in the file, and it is held only
 * while it is pinned.
 */
import type { Backing } from './backing/backing.ts'
import { PageMap } from './page-map.ts'
import { Steps } from './steps.ts'

/** No frame, slot, page or owner. */
export const NONE = -1

/** The most pages of a space: 1 TiB of 512 bytes. */
const MAX_PAGES = 2 ** 31

/** Pages from `first` up to `end` that leave memory, and return, together. */
export interface Block {
  readonly first: number
  readonly end: number
}

export class PageTable {
  /** 1 for a page that stays held until it is discarded, even if it holds only zeros. */
  readonly committed = new Steps(0)
  /** The block of each page that is in one. */
  blocks: Map<number, Block> | undefined = undefined
  private readonly entries = new PageMap()

  constructor(
    /** No two live tables of a pager have the same. */
    readonly id: number,
    readonly owner: number,
    readonly backing: Backing,
    /** The two that remember a page's frame: the space's own accessors, and a client of `translate`. */
    readonly tlb: { forget(page: number): void },
    readonly onInvalidate: ((page: number) => void) | undefined,
  ) {}

  /** A number for `page` that no page of another space has. */
  keyOf(page: number): number {
    return this.id * MAX_PAGES + page
  }

  frameOf(page: number): number {
    return Math.max(NONE, this.entries.get(page) - 1)
  }

  /** The slot of a page that is swapped. */
  slotOf(page: number): number {
    return Math.max(NONE, ~this.entries.get(page))
  }

  isCommitted(page: number): boolean {
    return this.committed.at(page) === 1
  }

  /** Whether a page that has no frame holds only zeros. */
  isBlank(page: number): boolean {
    return this.backing.takesRoom && this.entries.get(page) === 0
  }

  setFrame(page: number, frame: number): void {
    this.entries.set(page, frame + 1)
  }

  /** Makes a page swapped or, with no slot, blank. */
  setSlot(page: number, slot: number): void {
    this.entries.set(page, ~slot)
  }

  /** Visits in order the pages from `first` up to `end` that have a frame or a slot. */
  visit(visit: (page: number) => void, first = 0, end = MAX_PAGES): void {
    this.entries.visit(visit, first, end)
  }

  /** The pages that have a frame or a slot, or are committed, in order. */
  pagesInUse(): number[] {
    const pages: number[] = []
    for (let first = 0; first < MAX_PAGES; ) {
      const end = this.committed.endOf(first, MAX_PAGES)
      if (this.isCommitted(first)) for (let page = first; page < end; page++) pages.push(page)
      else this.visit((page) => pages.push(page), first, end)
      first = end
    }
    return pages
  }
}
