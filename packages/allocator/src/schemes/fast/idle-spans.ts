/**
 * Puts off merging. A span whose last block is freed is *idle*: it stays open, on the list of its size, and the next
 * request of that size takes it at no cost. Idle spans are vacated, oldest first, by requests that find none.
 *
 * They are vacated too when the queue holds more than its share of the heap. Left where they lie, they would be used
 * again in scattered places, and the footprint of a heap that repeats its work would creep up without end.
 *
 * A span joins the queue when it first empties, and stays there if it is used again, so that neither costs anything
 * the second time. Over a paged region, whose pages others may want, no span waits but the last slab of each size.
 */
import { MappedSpans } from './span-map.ts'
import {
  ABOVE,
  allSlots,
  BACK,
  BINS,
  FREE_SLOTS,
  NEXT,
  NONE,
  QUEUED,
  QUEUED_SIZE,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_TOTALS,
  START,
  slotCountOf,
  slotSizeOf,
  unlink,
  VACANT,
} from './table.ts'

/** This bounds the work of one call. A span that empties while the queue is full is vacated at once. */
const MAX_QUEUED = 8192
/** The queue's share is a quarter of the units on the map, and 8 KiB more so that a tiny heap has one. */
const SHARE_SHIFT = 2
const LEAST_SHARE = 1024

export class IdleSpans extends MappedSpans {
  /** The queue is a ring through the record of `top`. */
  private newest = this.top
  private queued = 0
  private queuedUnits = 0

  /** An open span that is not in the queue has emptied. */
  protected park(span: number): void {
    const table = this.table
    if (this.paged || this.queued === MAX_QUEUED) {
      const isLastSlab = table[span + SHAPE] !== SINGLE && table[span + NEXT] === NONE && table[span + BACK] < BINS
      if (!isLastSlab) this.close(span)
      return
    }
    this.enqueue(span)
    while (this.queued > 1 && this.queuedUnits > (this.mappedUnits >> SHARE_SHIFT) + LEAST_SHARE) {
      const oldest = this.dequeue()
      if (this.isIdle(oldest)) this.close(oldest)
    }
  }

  /**
   * `find`, after idle spans have had the chance to merge into a closer fit: one of them if there is room already,
   * so that they age, and as many as it takes before the high-water mark rises.
   */
  protected findRoom(size: number): number {
    const table = this.table
    const vacant = this.find(size)
    if (this.queued === 0 || table[vacant + SIZE] === size) return vacant
    const hasRoom = this.isBelowHighWater(vacant, size)
    while (this.queued > 0) {
      const span = this.dequeue()
      if (!this.isIdle(span)) continue
      const merged = this.close(span)
      const fitsClosely = (table[merged + SIZE] - size) >>> 0 <= size
      if (fitsClosely && this.isBelowHighWater(merged, size)) return merged
      if (hasRoom) break
    }
    return this.find(size)
  }

  /** Vacates the idle spans above `span`, until `extra` units are vacant there. False if they run out first. */
  protected clearAbove(span: number, extra: number): boolean {
    const table = this.table
    for (;;) {
      let above = table[span + ABOVE]
      if (table[above + SHAPE] === VACANT) {
        if (table[above + SIZE] >= extra) return true
        above = table[above + ABOVE]
      }
      if (!this.isIdle(above)) return false
      this.close(above)
    }
  }

  /** Takes an open span off its list and off the map. */
  protected retire(span: number): void {
    const table = this.table
    const shape = table[span + SHAPE]
    unlink(table, span)
    table[span + FREE_SLOTS] = 0
    if (shape !== SINGLE) table[SLOT_TOTALS + slotSizeOf(shape)] -= slotCountOf(shape)
    this.leave(span)
  }

  private close(span: number): number {
    this.retire(span)
    return this.vacate(span)
  }

  private enqueue(span: number): void {
    const table = this.table
    table[this.newest + QUEUED] = span
    table[span + QUEUED] = this.top
    table[span + QUEUED_SIZE] = table[span + SIZE]
    this.newest = span
    this.queued++
    this.queuedUnits += table[span + SIZE]
  }

  private dequeue(): number {
    const { table, top } = this
    const span = table[top + QUEUED]
    table[top + QUEUED] = table[span + QUEUED]
    table[span + QUEUED] = NONE
    this.queuedUnits -= table[span + QUEUED_SIZE]
    if (--this.queued === 0) this.newest = top
    return span
  }

  /** False for a vacant span and for a spare record too, which have no free slots. */
  private isIdle(span: number): boolean {
    return this.table[span + FREE_SLOTS] === allSlots(this.table[span + SHAPE])
  }

  private isBelowHighWater(vacant: number, size: number): boolean {
    return this.table[vacant + START] + size <= this.highWater
  }
}
