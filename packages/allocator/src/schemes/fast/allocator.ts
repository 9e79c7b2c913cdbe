/**
 * Serves small requests from slabs, and the others as spans of their own.
 *
 * A slab is a span cut into at most 32 equal slots, so one word says which are free. Slabs with a free slot are
 * *open*, and listed by slot size. A slab that empties is vacated, unless it is the only open one of its size.
 *
 * When nothing else is left, `reclaim` dissolves open slabs: their live slots become `SINGLE` spans and the rest
 * merges. So a request fails only if no run of free bytes holds it. That, and small blocks with an alignment of
 * their own, are where strays come from.
 */
import { type Block, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import { checkTables, walkBlocks } from './inspect.ts'
import { GRANULE, MappedSpans } from './span-map.ts'
import {
  allSlots,
  BACK,
  FIRST_SLOT,
  FREE_SLOTS,
  INDEX,
  link,
  MAX_SLOTS,
  NEXT,
  NONE,
  OPEN_SLABS,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_SIZES,
  SLOT_TOTALS,
  SMALL_UNITS,
  START,
  slabShape,
  slotBit,
  slotBitAt,
  slotCountOf,
  slotSizeOf,
  UNIT,
  UNIT_SHIFT,
  unlink,
} from './table.ts'

/** With fewer units in a slot, a slab would be shorter than a granule. */
const MIN_SLOT_SIZE = GRANULE / MAX_SLOTS
/** Slot sizes keep this many bits below their highest, so that a slot wastes at most 1/16 of itself. */
const SLOT_SIZE_BITS = 4
/** A new slab adds 1/8 to the slots of its size, so that a rare size holds little memory. */
const SLAB_GROWTH_SHIFT = 3
const MAX_SLAB_SIZE = 1024
/** A span that has grown takes 1/32 more, and keeps up to 1/16 to spare, so that short appends cost nothing. */
const GROWTH_SLACK_SHIFT = 5
const SPARE_SHIFT = 4

export class FastAllocator extends MappedSpans implements Allocator {
  /** Every span's start and size is a multiple of this many units. */
  private readonly grain: number
  /** The largest request, in bytes, that a slab can serve at the heap's alignment; -1 if none. */
  readonly smallBytes: number

  constructor(region: Region, align: number) {
    super(region, align)
    this.grain = Math.min(align / UNIT, 2 ** 29) | 0
    this.smallBytes = this.grain <= SMALL_UNITS ? SMALL_UNITS * UNIT : -1
    for (let units = 0; units <= SMALL_UNITS; units++) {
      const step = Math.max(this.grain, 1 << (31 - SLOT_SIZE_BITS - Math.clz32(units | (1 << SLOT_SIZE_BITS))))
      this.table[SLOT_SIZES + units] = (Math.max(units, MIN_SLOT_SIZE) + step - 1) & -step
    }
  }

  get footprint(): number {
    return this.usedBytes
  }

  allocate(bytes: number, alignment: number): number {
    if (alignment > this.grain * UNIT) return this.allocateAligned(this.unitsFor(bytes), alignment / UNIT)
    return bytes <= this.smallBytes ? this.allocateSmall(bytes) : this.allocateLarge(bytes)
  }

  allocateSmall(bytes: number): number {
    const table = this.table
    const slotSize = table[SLOT_SIZES + ((bytes + UNIT - 1) >>> UNIT_SHIFT)] & INDEX
    const slab = table[OPEN_SLABS + slotSize] & INDEX
    if (slab === NONE) return this.allocateInNewSlab(slotSize, bytes) >>> 0
    const free = table[slab + FREE_SLOTS]
    const slot = Math.clz32(free)
    const rest = free ^ (FIRST_SLOT >>> slot)
    table[slab + FREE_SLOTS] = rest
    if (rest === 0) {
      const next = table[slab + NEXT] & INDEX
      table[OPEN_SLABS + slotSize] = next
      table[next + BACK] = OPEN_SLABS + slotSize
    }
    return ((table[slab + START] + slot * slotSize) << UNIT_SHIFT) >>> 0
  }

  allocateLarge(bytes: number): number {
    const size = this.unitsFor(bytes)
    const vacant = this.find(size)
    const span = vacant === NONE ? NONE : this.cut(vacant, size)
    return span === NONE ? this.reclaim(size, 1) : this.grant(span)
  }

  /** The hot path, and so it spells out `spanOf`. */
  deallocate(pointer: number): boolean {
    const span = this.ownerOf(pointer >>> UNIT_SHIFT)
    const table = this.table
    const shape = table[span + SHAPE]
    const free = table[span + FREE_SLOTS]
    const live = free ^ (-1 << shape)
    const bit = live & slotBitAt(shape, pointer - (table[span + START] << UNIT_SHIFT))
    if (bit === 0) return this.deallocateStray(pointer)
    table[span + FREE_SLOTS] = free | bit
    if (live === bit) this.emptied(span)
    else if (free === 0) link(table, OPEN_SLABS + slotSizeOf(shape), span)
    return true
  }

  sizeOf(pointer: number): number {
    const span = this.spanOf(pointer)
    return span === NONE ? -1 : this.blockBytes(span)
  }

  resize(pointer: number, bytes: number): boolean {
    return this.resizeBlock(this.spanOf(pointer), bytes)
  }

  /** The span of the live block at `pointer`, or `NONE`. */
  spanOf(pointer: number): number {
    const span = this.ownerOf(pointer >>> UNIT_SHIFT)
    const table = this.table
    const shape = table[span + SHAPE]
    const live = table[span + FREE_SLOTS] ^ (-1 << shape)
    const bit = live & slotBitAt(shape, pointer - (table[span + START] << UNIT_SHIFT))
    return bit === 0 ? this.strayAt(pointer / UNIT) & INDEX : span
  }

  /** The usable size of a block of `span`. */
  blockBytes(span: number): number {
    return (slotSizeOf(this.table[span + SHAPE]) || this.table[span + SIZE]) * UNIT
  }

  /** Whether a block of `span` can stay where it is at a new size. A slot that would be half empty is given up. */
  resizeBlock(span: number, bytes: number): boolean {
    const shape = this.table[span + SHAPE]
    if (shape === SINGLE) return this.resizeSingle(span, this.unitsFor(bytes))
    const slotBytes = slotSizeOf(shape) * UNIT
    return bytes <= slotBytes && bytes > slotBytes / 2 - 2 * UNIT
  }

  blocks(): Iterable<Block> {
    return walkBlocks(this)
  }

  check(): void {
    checkTables(this)
  }

  private resizeSingle(span: number, size: number): boolean {
    const current = this.table[span + SIZE]
    if (size <= current && current - size <= current >> SPARE_SHIFT) return true
    // A block that shrinks to a stray is better off in a slab.
    if (size < current && size < GRANULE) return false
    this.leave(span)
    if (size < current) {
      this.grant(this.splitFront(span, size))
      this.vacate(span)
      return true
    }
    const slack = (size >> GROWTH_SLACK_SHIFT) & -this.grain
    const extended = this.extend(span, size - current + slack) || this.extend(span, size - current)
    this.enter(span)
    return extended
  }

  private unitsFor(bytes: number): number {
    return ((Math.ceil(bytes / UNIT) || 1) + this.grain - 1) & -this.grain
  }

  /** Hands out a `SINGLE` span as a block. */
  private grant(span: number): number {
    this.table[span + FREE_SLOTS] = 0
    this.enter(span)
    return this.table[span + START] * UNIT
  }

  private allocateInNewSlab(slotSize: number, bytes: number): number {
    const fewest = Math.max(((GRANULE + slotSize - 1) / slotSize) | 0, 2)
    const most = Math.min((MAX_SLAB_SIZE / slotSize) | 0, MAX_SLOTS)
    const wanted = Math.max(fewest, Math.min(this.table[SLOT_TOTALS + slotSize] >> SLAB_GROWTH_SHIFT, most))
    // A hole that holds only a shorter slab is filled before the heap grows.
    let vacant = this.find(wanted * slotSize)
    if (vacant === this.top || vacant === NONE) vacant = this.find(fewest * slotSize)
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

  private allocateAligned(size: number, alignment: number): number {
    const vacant = this.find(size + alignment - this.grain)
    const span = vacant === NONE ? NONE : this.cutAligned(vacant, size, alignment)
    return span === NONE ? this.reclaim(size, alignment) : this.grant(span)
  }

  /** The last slot of `span` has been freed. */
  private emptied(span: number): void {
    if (this.table[span + SHAPE] === SINGLE) {
      this.leave(span)
    } else {
      const table = this.table
      if (table[span + NEXT] === NONE && table[span + BACK] < this.top) return
      this.retire(span)
    }
    this.vacate(span)
  }

  private deallocateStray(pointer: number): boolean {
    const stray = this.strayAt(pointer / UNIT)
    if (stray === NONE) return false
    this.emptied(stray)
    return true
  }

  /** Ends an open slab's life as a slab. */
  private retire(slab: number): void {
    const table = this.table
    const shape = table[slab + SHAPE]
    unlink(table, slab)
    table[SLOT_TOTALS + slotSizeOf(shape)] -= slotCountOf(shape)
    this.leave(slab)
  }

  /** The last resort: every vacant span is tried, and then again with the free slots of all slabs among them. */
  private reclaim(size: number, alignment: number): number {
    let span = this.search(size, alignment)
    if (span === NONE && this.dissolveOpenSlabs()) span = this.search(size, alignment)
    return span === NONE ? NULL : this.grant(span)
  }

  private dissolveOpenSlabs(): boolean {
    let any = false
    for (let head = OPEN_SLABS; head <= OPEN_SLABS + SMALL_UNITS; head++) {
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
