/**
 * A run of addresses with a heap of its own, to which it is the region.
 *
 * When the range has no addresses left for a new window, the others are *sealed*: each keeps just the addresses of
 * the pages that it holds, acquires no more, and gives back the address with each page that it releases.
 */
import { HeapError, type Memory } from '@mem/allocator'
import { type HeldRegion, SingleHeap } from '../../heaps/single-heap.ts'
import { forEachRun, PAGE_SIZE, pageOf, pagesFor } from '../../pages.ts'
import type { Range } from './range.ts'

export class Window implements HeldRegion {
  readonly pageSize = PAGE_SIZE
  readonly memory: Memory
  readonly start: number
  readonly end: number
  readonly owner: number
  /** Set by `furnish`. */
  arena!: SingleHeap
  pages = 0
  closed = false
  private sealed = false
  private loose = false
  /** No page from here on has ever been held. */
  private highWater: number

  constructor(
    private readonly range: Range,
    readonly number: number,
    /** The owner's id, plus one. */
    readonly key: number,
    private readonly siblings: Set<Window>,
    private readonly firstPage: number,
    private readonly endPage: number,
  ) {
    this.memory = range.lens
    this.start = firstPage * PAGE_SIZE
    this.end = endPage * PAGE_SIZE
    this.owner = key - 1
    this.highWater = firstPage
    siblings.add(this)
  }

  get addressPages(): number {
    return this.sealed ? this.pages : this.endPage - this.firstPage
  }

  /** Makes the heap. If the scheme finds no room for its own tables, closes the window and returns false. */
  furnish(): boolean {
    try {
      this.arena = new SingleHeap(this, this.range.scheme)
      return true
    } catch (error) {
      this.close()
      if (error instanceof HeapError && error.code === 'OUT_OF_MEMORY') return false
      throw error
    }
  }

  holds(address: number): boolean {
    return this.holdsPage(pageOf(address))
  }

  inspect<T>(look: () => T): T {
    return this.range.lens.inspect(look)
  }

  acquire(address: number, bytes: number): boolean {
    if (address < this.start || address + bytes > this.end) return false
    const { range } = this
    const first = pageOf(address)
    const end = pagesFor(address + bytes)
    let missing = 0
    for (let page = first; page < end; page++) if (!this.holdsPage(page)) missing++
    if (missing === 0) return true
    if (this.sealed || !range.space.commit(address, bytes)) return false
    this.mark(first, end, this.number, this.key)
    this.count(missing)
    this.highWater = Math.max(this.highWater, end)
    return true
  }

  release(address: number, bytes: number): void {
    const { range } = this
    const to = Math.min(pageOf(address + bytes), this.highWater)
    forEachRun(
      pagesFor(address),
      to,
      (page) => this.holdsPage(page),
      (first, end) => {
        range.space.discard(first * PAGE_SIZE, (end - first) * PAGE_SIZE)
        this.mark(first, end, 0, 0)
        this.count(first - end)
        if (this.sealed) range.addresses.giveBack(first, end)
      },
    )
  }

  /** Notes that a block has been freed, so that the heap may now hold pages that it can do without. */
  loosen(): void {
    if (this.loose) return
    this.loose = true
    this.range.loosened.add(this)
  }

  /** Gives back such pages. */
  tighten(): void {
    // No heap with a live block can grant this, and each empties its caches before it says so.
    if (this.arena.liveBlocks > 0) this.arena.malloc(this.end - this.start)
    else this.close()
    this.loose = false
    this.range.loosened.delete(this)
  }

  seal(): void {
    if (this.sealed) return
    this.sealed = true
    forEachRun(
      this.firstPage,
      this.endPage,
      (page) => !this.holdsPage(page),
      (first, end) => this.range.addresses.giveBack(first, end),
    )
  }

  /** Gives back every page and address, whatever blocks they hold. */
  close(): void {
    this.release(this.start, this.end - this.start)
    if (!this.sealed) this.range.addresses.giveBack(this.firstPage, this.endPage)
    this.closed = true
    this.siblings.delete(this)
    this.range.forget(this)
  }

  private holdsPage(page: number): boolean {
    return this.range.windowNumbers[page] === this.number
  }

  private mark(first: number, end: number, number: number, key: number): void {
    this.range.windowNumbers.fill(number, first, end)
    this.range.owners.fill(key, first, end)
  }

  private count(pages: number): void {
    this.pages += pages
    this.range.heldPages += pages
  }
}
