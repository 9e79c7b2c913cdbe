/**
 * The one change that is ever made to a list: neighbouring blocks are replaced, all or nothing.
 *
 *            from                                     to
 *   before   │ free        │ live       │ free        │       any of these
 *   after    │ gap   │ live                  │ rest   │       any of these
 *                    start                   stop
 *
 * Where `to` is the limit of the list, the limit moves: up to make room, and, in a paged region, down to the end of
 * the last page in use.
 */
import { alignUp } from '../../align.ts'
import type { Region } from '../../region.ts'
import type { Chain } from './chain.ts'
import { type Layout, NONE } from './layout.ts'
import { isPaged, releaseUnused } from './pages.ts'
import { UndoLog } from './undo-log.ts'

export interface ListOptions {
  /** The list grows and shrinks in multiples of this; the region's page by default. */
  step?: number
  /** No block passes this address; the region's end by default. */
  end?: number
  /** Keeps the pages inside free blocks, so that those in use are always one run. */
  solid?: boolean
  /** The offset in a header of the address of the previous one, if it has that. */
  previousOffset?: number
}

export class Tiling {
  protected readonly log: UndoLog
  protected readonly layout: Layout
  protected readonly end: number
  protected readonly previousOffset: number
  protected highWater: number
  private readonly step: number
  private readonly paged: boolean
  /** Whether the pages inside a free block go back to the region. Its header's stay. */
  private readonly hollow: boolean

  constructor(
    protected readonly region: Region,
    protected readonly chain: Chain,
    { step = region.pageSize, end = region.end, solid = false, previousOffset = -1 }: ListOptions = {},
  ) {
    this.log = new UndoLog(region)
    this.layout = chain.layout
    this.end = end
    this.previousOffset = previousOffset
    this.highWater = region.start
    this.step = step
    this.paged = isPaged(region)
    this.hollow = this.paged && !solid
    if (!this.paged) this.cover(Math.min(Math.floor(region.memory.byteLength / step) * step, end))
  }

  /** The block before the one at `address`, or before the limit; `NONE` for the first. */
  protected before(address: number): number {
    const { chain, log } = this
    if (address === chain.base) return NONE
    if (this.previousOffset < 0 || address === chain.limit) return chain.blockBefore(log.memory, address)
    return log.memory.getUint32(address + this.previousOffset, true)
  }

  /**
   * Puts a live block at `start`…`wanted`. The blocks that it replaces start at `from` and, if there are two, at
   * `seam`; the last is free from `vacant` on. Returns false, and changes nothing, if the region has no pages for it.
   */
  protected occupy(from: number, seam: number, vacant: number, to: number, start: number, wanted: number): boolean {
    const { chain, layout, log } = this
    const limit = chain.limit
    const end = to === limit ? this.limitFor(wanted) : to
    const stop = end - wanted < layout.smallest ? end : wanted
    const unheld = vacant + layout.longestHeader
    const needed = Math.min(stop + layout.longestHeader, end)
    if (end > limit) {
      if (!log.acquire(limit, end, this.unusedFrom(limit), this.region.end)) return false
    } else if (this.hollow && needed > alignUp(unheld, this.region.pageSize)) {
      if (!log.acquire(Math.max(start, vacant), needed, unheld, to)) return false
    }
    this.replace(from, seam, NONE, to, start, stop, end)
    this.highWater = Math.max(this.highWater, stop)
    if (this.hollow && end > limit) this.hollowOut(from, start, limit, start)
    if (this.hollow && stop < vacant) this.hollowOut(stop, end, stop, unheld)
    return true
  }

  /** Makes one free block of `from`…`to`, in which the live block `start`…`stop` lies. */
  protected vacate(from: number, start: number, stop: number, to: number): void {
    const end = to === this.chain.limit ? this.limitFor(from) : to
    this.replace(from, start > from ? start : NONE, stop < to ? stop : NONE, to, from, from, end)
    if (this.hollow) this.hollowOut(from, end, start, stop + this.layout.longestHeader)
  }

  /** Memory that is there for good is one free block from the outset. */
  private cover(end: number): void {
    const { base } = this.chain
    if (end - base < this.layout.smallest || !this.log.acquire(base, end, base, end)) return
    this.replace(base, NONE, NONE, base, base, base, end)
  }

  /** Where the list should end, if its last live block ends at `stop`. */
  private limitFor(stop: number): number {
    const { base, limit } = this.chain
    if (!this.paged && stop <= limit) return limit
    const end = Math.min(alignUp(stop, this.step), this.end)
    return stop === base || end - stop < this.layout.smallest ? stop : end
  }

  /** Replaces the blocks at `from` and the two seams, which end at `to`, with up to three that end at `end`. */
  private replace(from: number, seam: number, lastSeam: number, to: number, start: number, stop: number, end: number) {
    const { chain, log } = this
    const oldLimit = chain.limit
    const limit = to === oldLimit ? end : oldLimit
    try {
      this.writeHeaders(from, start, stop, end, limit)
    } catch (error) {
      log.abort()
      throw error
    }
    log.commit()
    if (from === end) chain.removed(from, to)
    if (seam !== NONE) chain.removed(seam, to)
    if (lastSeam !== NONE) chain.removed(lastSeam, to)
    chain.limit = limit
    if (from < start) chain.added(from, start - from, true)
    if (start < stop) chain.added(start, stop - start, false)
    if (stop < end) chain.added(stop, end - stop, true)
    if (limit < oldLimit) releaseUnused(this.region, this.unusedFrom(limit), this.region.end, limit, oldLimit)
  }

  /** An empty list has no use for the padding before its base either. */
  private unusedFrom(limit: number): number {
    return limit === this.chain.base ? this.region.start : limit
  }

  private writeHeaders(from: number, start: number, stop: number, end: number, limit: number): void {
    const appended = from === this.chain.limit
    if (appended || from === end) {
      // The block before stops being the last, or becomes it.
      const before = this.before(from)
      if (before !== NONE) this.layout.write(this.log, before, from - before, false, appended ? from : NONE)
      if (appended) this.link(from, before)
    }
    if (end < limit) this.link(end, stop < end ? stop : start)
    if (from < start) this.writeBlock(from, start, true, limit)
    if (from < start) this.link(start, from)
    if (start < stop) this.writeBlock(start, stop, false, limit)
    if (start < stop && stop < end) this.link(stop, start)
    if (stop < end) this.writeBlock(stop, end, true, limit)
  }

  private writeBlock(address: number, end: number, free: boolean, limit: number): void {
    this.layout.write(this.log, address, end - address, free, end < limit ? end : NONE)
  }

  private link(address: number, previous: number): void {
    if (this.previousOffset >= 0) this.log.writeWord(address + this.previousOffset, previous)
  }

  /** Gives back the pages inside the free block `address`…`end` that touch `from`…`to`. */
  private hollowOut(address: number, end: number, from: number, to: number): void {
    releaseUnused(this.region, address + this.layout.longestHeader, end, from, to)
  }
}
