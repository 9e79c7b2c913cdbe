/**
 * Where fresh runs of pages come from: the region's choice if it makes one, or else the lowest run that the heap
 * does not hold.
 *
 *   first                                 top
 *   │ held │ hole     │ held │ hole │ held │ never held, or given back … │
 */
import { alignDown, alignUp } from '../../align.ts'
import type { Region } from '../../region.ts'
import { NONE } from '../parts/layout.ts'
import { MaxTree } from '../parts/max-tree.ts'

export class PageSupply {
  /** The addresses that whole pages cover. */
  readonly start: number
  readonly end: number
  /** The length of each hole, at its first page. Pages are counted from `start`. */
  private readonly holes = new MaxTree()
  private top = 0
  private held = 0
  /** In pages: the highest `top`, or, where the region chooses the addresses, the most that were held at once. */
  private highWater = 0

  constructor(
    private readonly region: Region,
    private readonly pageSize: number,
  ) {
    this.start = alignUp(region.start, pageSize)
    this.end = alignDown(region.end, pageSize)
  }

  get usedBytes(): number {
    return this.highWater * this.pageSize + (this.region.acquireRun ? 0 : MaxTree.bytesFor(this.highWater))
  }

  /** Acquires a run from the region, and gives its address or `NONE`. It counts as held once `keep` is told so. */
  acquire(bytes: number): number {
    const { region, holes } = this
    if (region.acquireRun) return region.acquireRun(bytes)
    const pages = bytes / this.pageSize
    for (let page = holes.next(0, pages); page >= 0; page = holes.next(page + 1, pages)) {
      if (region.acquire(this.addressOf(page), bytes)) return this.addressOf(page)
    }
    const address = this.addressOf(this.top)
    return address + bytes <= this.end && region.acquire(address, bytes) ? address : NONE
  }

  keep(address: number, bytes: number): void {
    const pages = bytes / this.pageSize
    this.held += pages
    if (!this.region.acquireRun) this.fill((address - this.start) / this.pageSize, pages)
    this.highWater = Math.max(this.highWater, this.held, this.top)
  }

  /** Gives back the pages `from`…`to`, if there are any. */
  release(from: number, to: number): void {
    if (from >= to) return
    this.held -= (to - from) / this.pageSize
    if (!this.region.acquireRun) this.open((from - this.start) / this.pageSize, (to - this.start) / this.pageSize)
    this.region.release?.(from, to - from)
  }

  private fill(page: number, pages: number): void {
    if (page === this.top) {
      this.top += pages
      return
    }
    const rest = this.holes.get(page) - pages
    if (rest > 0) this.holes.set(page + pages, rest)
    this.holes.set(page, 0)
  }

  private open(first: number, end: number): void {
    const { holes } = this
    const below = holes.previous(first)
    const from = below >= 0 && below + holes.get(below) === first ? below : first
    if (end === this.top) {
      this.top = from
      if (from < first) holes.set(from, 0)
      return
    }
    const above = holes.get(end)
    holes.set(from, end + above - from)
    if (above > 0) holes.set(end, 0)
  }

  private addressOf(page: number): number {
    return this.start + page * this.pageSize
  }
}
