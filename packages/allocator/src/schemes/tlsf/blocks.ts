/**
 * The blocks of `tlsf`, and the one change that is made to them: neighbours are replaced, all or nothing.
 *
 *   base                                    top                  limit
 *   │ live │ free    │ live │ live     │ last │ in no block, and no list … │
 *
 * In a paged region, the heap holds only the pages that a live block touches, or the header and links of a free one.
 */
import { alignDown, alignUp } from '../../align.ts'
import { invariant } from '../../errors.ts'
import { ADDRESS_LIMIT, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import { isPaged, releaseUnused } from '../parts/pages.ts'
import { UndoLog } from '../parts/undo-log.ts'
import { FreeLists } from './free-lists.ts'
import { BELOW, FREE, freeSizeOf, HEADER_BYTES, LINK_BYTES, SIZE } from './header.ts'
import { LiveSet } from './live-set.ts'

export class Blocks {
  readonly log: UndoLog
  readonly lists: FreeLists
  readonly live: LiveSet
  /** The size of the smallest block. A smaller rest stays with the block below it. */
  readonly smallest: number
  /** The first block. */
  readonly base: number
  /** The highest that `top` can be. */
  readonly limit: number
  /** The block that would follow the last. */
  top: number
  last = NULL
  highestTop: number
  private readonly paged: boolean

  constructor(
    readonly region: Region,
    readonly align: number,
  ) {
    this.smallest = Math.max(HEADER_BYTES + LINK_BYTES, align)
    this.base = alignUp(region.start + HEADER_BYTES, align)
    this.limit = Math.max(alignDown(Math.min(region.end + HEADER_BYTES, ADDRESS_LIMIT), align), this.base)
    this.top = this.base
    this.highestTop = this.base
    this.paged = isPaged(region)
    this.log = new UndoLog(region)
    this.lists = new FreeLists(this.log, this.limit - this.base)
    this.live = new LiveSet(this.base)
    if (!this.paged) this.live.reserve(Math.min(region.memory.byteLength + HEADER_BYTES, this.limit))
  }

  /** The block above `block`, given its size. Throws if the two disagree, as they do once a header is overwritten. */
  above(block: number, size: number): number {
    const above = block + size
    const intact =
      above < this.top ? size > 0 && this.below(above) === block : above === this.top && block === this.last
    invariant(intact, 'a header has been overwritten', block - HEADER_BYTES)
    return above
  }

  below(block: number): number {
    return this.log.memory.getUint32(block + BELOW, true)
  }

  /** The block above `block` if `block` is free, or else `block`, which may be the top. */
  endOfFree(block: number): number {
    const size = block < this.top ? freeSizeOf(this.log.memory, block) : 0
    return size === 0 ? block : this.above(block, size)
  }

  /**
   * Puts a live block at `start`…`wanted`, in the space `from`…`to`, which is free from `vacant` on. Where `to` is
   * the top, the top moves. Returns false, and changes nothing, if the region has no pages for it.
   */
  protected occupy(from: number, vacant: number, to: number, start: number, wanted: number): boolean {
    const { log, region, top } = this
    const end = to === top ? wanted : to
    const stop = end - wanted < this.smallest ? end : wanted
    if (end > top) {
      if (!log.acquire(top - HEADER_BYTES, end - HEADER_BYTES, this.unusedFrom(top), region.end)) return false
      this.live.reserve(end)
    } else if (this.paged && vacant < to) {
      const needed = Math.min(stop + LINK_BYTES, to - HEADER_BYTES)
      const backed = needed <= alignUp(vacant + LINK_BYTES, region.pageSize)
      const first = Math.max(start, vacant) - HEADER_BYTES
      if (!backed && !log.acquire(first, needed, vacant + LINK_BYTES, to - HEADER_BYTES)) return false
    }
    this.replace(from, from, vacant, to, start, stop, end)
    if (this.paged && end > top) this.hollowOut(from, start, from, start)
    if (this.paged && stop < vacant) this.hollowOut(stop, end, stop, vacant)
    return true
  }

  /** Frees the live block `start`…`stop`, and merges it with the free ones that reach from `from` and to `to`. */
  protected vacate(from: number, start: number, stop: number, to: number): void {
    const end = to === this.top ? from : to
    this.replace(from, start, stop, to, from, from, end)
    if (this.paged) this.hollowOut(from, end, start, stop)
  }

  /**
   * Before: free `from`…`taken`, perhaps a live block, free `vacant`…`to`.
   * After: free `from`…`start`, live `start`…`stop`, free `stop`…`end`. Any of them may be empty.
   */
  private replace(from: number, taken: number, vacant: number, to: number, start: number, stop: number, end: number) {
    const { lists, log, top } = this
    let { last } = this
    try {
      if (from < taken) lists.remove(from, taken - from, top)
      if (vacant < to) lists.remove(vacant, to - vacant, top)
      if (from === top) log.writeWord(from + BELOW, last)
      if (to < top) log.writeWord(to + BELOW, stop < end ? stop : start)
      else last = start < stop ? start : this.below(from)
      this.writeBlocks(from, start, stop, end)
    } catch (error) {
      lists.abort()
      log.abort()
      throw error
    }
    lists.commit()
    log.commit()
    if (to === top) this.moveTop(end, last)
  }

  private writeBlocks(from: number, start: number, stop: number, end: number): void {
    const { log } = this
    if (from < start) this.writeFree(from, start - from)
    if (from < start) log.writeWord(start + BELOW, from)
    if (start < stop) log.writeWord(start + SIZE, stop - start)
    if (start < stop && stop < end) log.writeWord(stop + BELOW, start)
    if (stop < end) this.writeFree(stop, end - stop)
  }

  private writeFree(block: number, size: number): void {
    this.log.writeWord(block + SIZE, size + FREE)
    this.lists.insert(block, size)
  }

  private moveTop(top: number, last: number): void {
    const { region, top: oldTop } = this
    this.top = top
    this.last = last
    if (top > this.highestTop) this.highestTop = top
    if (this.paged && top < oldTop) releaseUnused(region, this.unusedFrom(top), region.end, top - HEADER_BYTES, oldTop)
  }

  /** An empty heap has no use for the padding before its base either. */
  private unusedFrom(top: number): number {
    return top === this.base ? this.region.start : top - HEADER_BYTES
  }

  /** Gives back the pages inside the free space `block`…`end` that were held for `from`…`to`. */
  private hollowOut(block: number, end: number, from: number, to: number): void {
    releaseUnused(this.region, block + LINK_BYTES, end - HEADER_BYTES, from - HEADER_BYTES, to + LINK_BYTES)
  }
}
