/**
 * A run of reserved addresses with a heap of its own, to which it is the region.
 *
 *   open ── addresses run short ──► sealed ──► closed
 *
 * A sealed segment keeps just the addresses of the pages that it holds, acquires no more, and gives back the address
 * with each page that it releases.
 */
import type { Memory, Scheme } from '@mem/allocator'
import { type HeapRegion, RegionHeap } from '../../heap.ts'
import { PAGE_SIZE, pageOf, pagesFor, type Run, runsWhere } from '../../pages.ts'
import { keyOf, type PageAllocator } from './page-allocator.ts'

export class Segment implements HeapRegion {
  readonly pageSize = PAGE_SIZE
  readonly start: number
  readonly end: number
  readonly heap: RegionHeap
  memory: Memory
  /** How many pages it holds. */
  pages = 0
  private sealed = false
  /** No page from here on has ever been held. */
  private highWater: number

  constructor(
    private readonly allocator: PageAllocator,
    readonly owner: number,
    /** Among the segments of its owner. */
    readonly number: number,
    [first, end]: Run,
    scheme: Scheme,
  ) {
    this.memory = allocator.space
    this.start = first * PAGE_SIZE
    this.end = end * PAGE_SIZE
    this.highWater = first
    this.heap = new RegionHeap(this, scheme)
  }

  get reservedPages(): number {
    return this.sealed ? this.pages : pageOf(this.end - this.start)
  }

  holds(address: number): boolean {
    return this.holdsPage(pageOf(address))
  }

  acquire(address: number, bytes: number): boolean {
    if (address < this.start || address + bytes > this.end) return false
    const first = pageOf(address)
    const end = pagesFor(address + bytes)
    let missing = 0
    for (let page = first; page < end; page++) if (!this.holdsPage(page)) missing++
    if (missing === 0) return true
    if (this.sealed || !this.allocator.commit(first, end, missing, keyOf(this.owner), this.number)) return false
    this.pages += missing
    this.highWater = Math.max(this.highWater, end)
    return true
  }

  release(address: number, bytes: number): void {
    const to = Math.min(pageOf(address + bytes), this.highWater)
    for (const [first, end] of runsWhere(pagesFor(address), to, (page) => this.holdsPage(page))) {
      this.allocator.decommit(first, end)
      this.pages -= end - first
      if (this.sealed) this.allocator.unreserve(first, end)
    }
  }

  seal(): void {
    if (this.sealed) return
    this.sealed = true
    const unheld = runsWhere(pageOf(this.start), pageOf(this.end), (page) => !this.holdsPage(page))
    for (const [first, end] of unheld) this.allocator.unreserve(first, end)
  }

  /** Gives back every page and address, whatever blocks they hold. */
  close(): void {
    this.release(this.start, this.end - this.start)
    if (!this.sealed) this.allocator.unreserve(pageOf(this.start), pageOf(this.end))
  }

  private holdsPage(page: number): boolean {
    const { keys, segmentNumbers } = this.allocator
    return keys[page] === keyOf(this.owner) && segmentNumbers[page] === this.number
  }
}
