/**
 * The slow paths: cuts slabs and singles out of vacant memory, and resizes singles.
 *
 * When nothing else is left, `reclaim` dissolves the open spans: their live slots become singles and the rest
 * merges. So a request fails only if no run of free bytes holds it. That, and small blocks with an alignment of
 * their own, are where strays come from.
 */
import { NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import { IdleSpans } from './idle-spans.ts'
import { GRANULE } from './span-map.ts'
import {
  allSlots,
  BACK,
  BINS,
  FREE_SLOTS,
  link,
  MAX_SLOTS,
  NONE,
  OPEN_SLABS,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_TOTALS,
  START,
  singlesOf,
  slabShape,
  slotBit,
  slotCountOf,
  slotSizeOf,
  UNIT,
} from './table.ts'

/** A new slab adds 1/8 to the slots of its size, so that a rare size holds little memory. */
const SLAB_GROWTH_SHIFT = 3
const MAX_SLAB_SIZE = 1024
/** A single may be up to 1/16 larger than was asked for. */
export const SPARE_SHIFT = 4
/** One that grows takes 1/32 more, so that short appends cost nothing. */
const GROWTH_SLACK_SHIFT = 5

export class Carver extends IdleSpans {
  /** Every span's start and size is a multiple of this many units. */
  protected readonly grain: number

  constructor(region: Region, align: number) {
    super(region, align)
    this.grain = Math.min(align / UNIT, 2 ** 29) | 0
  }

  protected unitsFor(bytes: number): number {
    return ((Math.ceil(bytes / UNIT) || 1) + this.grain - 1) & -this.grain
  }

  protected allocateSingle(size: number): number {
    const vacant = this.findRoom(size)
    const span = vacant === NONE ? NONE : this.cut(vacant, size)
    return span === NONE ? this.reclaim(size, 1) : this.grant(span)
  }

  protected allocateAligned(size: number, alignment: number): number {
    const vacant = this.findRoom(size + alignment - this.grain)
    const span = vacant === NONE ? NONE : this.cutAligned(vacant, size, alignment)
    return span === NONE ? this.reclaim(size, alignment) : this.grant(span)
  }

  protected allocateInNewSlab(slotSize: number, bytes: number): number {
    const fewest = Math.max(((GRANULE + slotSize - 1) / slotSize) | 0, 2)
    const most = Math.min((MAX_SLAB_SIZE / slotSize) | 0, MAX_SLOTS)
    const wanted = Math.max(fewest, Math.min(this.table[SLOT_TOTALS + slotSize] >> SLAB_GROWTH_SHIFT, most))
    // A hole that holds only a shorter slab is filled before the heap grows.
    let vacant = this.find(wanted * slotSize)
    if (vacant === this.top || vacant === NONE) vacant = this.findRoom(fewest * slotSize)
    if (vacant === NONE) return this.reclaim(this.unitsFor(bytes), 1)
    const slots = Math.min(wanted, (this.table[vacant + SIZE] / slotSize) | 0)
    const slab = this.cut(vacant, slots * slotSize)
    if (slab === NONE) return this.reclaim(this.unitsFor(bytes), 1)
    const table = this.table
    const shape = slabShape(slotSize, slots)
    table[slab + SHAPE] = shape
    table[slab + FREE_SLOTS] = allSlots(shape) ^ slotBit(0)
    table[SLOT_TOTALS + slotSize] += slots
    link(table, OPEN_SLABS + slotSize, slab)
    this.enter(slab)
    return table[slab + START] * UNIT
  }

  /** Whether the single can stay where it is at a new size. */
  protected resizeSingle(span: number, size: number): boolean {
    const current = this.table[span + SIZE]
    if (size <= current) return current - size <= current >> SPARE_SHIFT || this.shrink(span, size)
    const extra = size - current
    if (!this.clearAbove(span, extra)) return false
    const slack = (size >> GROWTH_SLACK_SHIFT) & -this.grain
    this.leave(span)
    const extended = this.extend(span, extra + slack) || this.extend(span, extra)
    this.grant(span)
    return extended
  }

  private shrink(span: number, size: number): boolean {
    // A block that shrinks to a stray is better off in a slab.
    if (size < GRANULE) return false
    this.leave(span)
    this.grant(this.splitFront(span, size))
    this.vacate(span)
    return true
  }

  /** Hands out a single as a block. */
  private grant(span: number): number {
    const table = this.table
    table[span + BACK] = singlesOf(table[span + SIZE])
    this.enter(span)
    return table[span + START] * UNIT
  }

  /** The last resort: every vacant span is tried, and then again with the free slots of all spans among them. */
  private reclaim(size: number, alignment: number): number {
    let span = this.search(size, alignment)
    if (span === NONE && this.dissolveOpenSpans()) span = this.search(size, alignment)
    return span === NONE ? NULL : this.grant(span)
  }

  trim(): void {
    this.dissolveOpenSpans()
  }

  private dissolveOpenSpans(): boolean {
    let any = false
    for (let head = OPEN_SLABS; head < BINS; head++) {
      for (; this.table[head] !== NONE; any = true) this.dissolve(this.table[head])
    }
    return any
  }

  private dissolve(slab: number): void {
    const shape = this.table[slab + SHAPE]
    const free = this.table[slab + FREE_SLOTS]
    const last = slotCountOf(shape) - 1
    this.retire(slab)
    this.table[slab + SHAPE] = SINGLE
    for (let slot = 0; slot <= last; slot++) {
      const span = slot === last ? slab : this.splitFront(slab, slotSizeOf(shape))
      if ((free & slotBit(slot)) === 0) this.grant(span)
      else this.vacate(span)
    }
  }
}
