/**
 * The hot paths: takes a slot from an open span, and gives one back.
 *
 * Small requests are served from slabs: spans cut into at most 32 equal slots, so that one word says which are free.
 * Any other gets a single, which is a span of one slot. Spans with a free slot are *open*, and listed by size.
 */
import { type Block, NULL } from '../../heap.ts'
import { FlatMemory, type Memory, SHORT_COPY } from '../../memory.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import { Carver, SPARE_SHIFT } from './carver.ts'
import { checkTables, walkBlocks } from './inspect.ts'
import { GRANULE } from './span-map.ts'
import {
  allSlots,
  BACK,
  BINS,
  FIRST_SLOT,
  FREE_SLOTS,
  INDEX,
  link,
  MAX_SLOTS,
  NONE,
  OPEN_SLABS,
  QUEUED,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_SIZES,
  SMALL_BYTES,
  SMALL_UNITS,
  START,
  singlesOf,
  slotBitAt,
  slotSizeOf,
  UNIT,
  UNIT_SHIFT,
  unlinkFirst,
} from './table.ts'

/** With fewer units in a slot, a slab would be shorter than a granule. */
const MIN_SLOT_SIZE = GRANULE / MAX_SLOTS
/** Slot sizes keep this many bits below their highest, so that a slot wastes at most 1/16 of itself. */
const SLOT_SIZE_BITS = 4

export class FastAllocator extends Carver implements Allocator {
  /** Whether the memory is a plain buffer, which cannot fail. */
  private readonly flat: boolean

  constructor(region: Region, align: number) {
    super(region, align)
    this.flat = !this.paged && region.memory instanceof FlatMemory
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
    if (bytes <= SMALL_BYTES && alignment <= SMALL_BYTES) return this.allocateSmall(bytes)
    return this.allocateSingle(this.unitsFor(bytes))
  }

  /** For at most `SMALL_BYTES`. */
  allocateSmall(bytes: number): number {
    const table = this.table
    const slotSize = table[SLOT_SIZES + ((bytes + UNIT - 1) >>> UNIT_SHIFT)] & INDEX
    const slab = table[OPEN_SLABS + slotSize] & INDEX
    return slab === NONE ? this.allocateInNewSlab(slotSize, bytes) >>> 0 : takeSlot(table, slab, slotSize)
  }

  /** For more than `SMALL_BYTES`, and less than 2 GiB. It tries the latest single of the request's bin, or the next. */
  allocateLarge(bytes: number): number {
    const { table, grain } = this
    const size = (((bytes - 1) >>> UNIT_SHIFT) + grain) & -grain
    let head = singlesOf(size) & INDEX
    if (table[(table[head] & INDEX) + SIZE] < size && head < BINS - 1) head++
    const single = table[head] & INDEX
    if ((table[single + SIZE] - size) >>> 0 > size >>> SPARE_SHIFT) return this.allocateSingle(size)
    table[single + FREE_SLOTS] = 0
    unlinkFirst(table, head, single)
    return (table[single + START] << UNIT_SHIFT) >>> 0
  }

  /** Like `reallocateSlot`, it spells out `spanOf`, since V8 would not share the loads. */
  deallocate(pointer: number): boolean {
    const span = this.ownerOf(pointer >>> UNIT_SHIFT)
    const table = this.table
    const shape = table[span + SHAPE]
    const free = table[span + FREE_SLOTS]
    const bit = liveBit(table, span, shape, free, pointer)
    if (bit === 0) return this.deallocateStray(pointer)
    this.freeSlot(span, shape, free, bit)
    return true
  }

  /** Keeps a small block in its slot, or moves a short one to an open slab. `NULL` if it is no such simple case. */
  reallocateSlot(pointer: number, bytes: number): number {
    const span = this.ownerOf(pointer >>> UNIT_SHIFT)
    const table = this.table
    const shape = table[span + SHAPE]
    const free = table[span + FREE_SLOTS]
    const bit = liveBit(table, span, shape, free, pointer)
    if (bit === 0 || shape === SINGLE) return NULL
    const slotBytes = slotSizeOf(shape) << UNIT_SHIFT
    if (suitsSlot(bytes, slotBytes)) return pointer
    const slotSize = table[SLOT_SIZES + ((bytes + UNIT - 1) >>> UNIT_SHIFT)] & INDEX
    const slab = table[OPEN_SLABS + slotSize] & INDEX
    // Under a large alignment, the slots that suit a much smaller block can be of the same size.
    if (slab === NONE || slab === span || slotBytes > SHORT_COPY || !this.flat) return NULL
    const target = takeSlot(table, slab, slotSize)
    copyUnits(this.region.memory, target, pointer, Math.min(slotBytes, bytes))
    this.freeSlot(span, shape, free, bit)
    return target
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
    const bit = liveBit(table, span, table[span + SHAPE], table[span + FREE_SLOTS], pointer)
    return bit === 0 ? this.strayAt(pointer / UNIT) & INDEX : span
  }

  /** The usable size of a block of `span`. */
  blockBytes(span: number): number {
    return (slotSizeOf(this.table[span + SHAPE]) || this.table[span + SIZE]) * UNIT
  }

  /** Whether a block of `span` can stay where it is at a new size. */
  resizeBlock(span: number, bytes: number): boolean {
    if (this.table[span + SHAPE] === SINGLE) return this.resizeSingle(span, this.unitsFor(bytes))
    return suitsSlot(bytes, this.blockBytes(span))
  }

  blocks(): Iterable<Block> {
    return walkBlocks(this)
  }

  check(): void {
    checkTables(this)
  }

  private freeSlot(span: number, shape: number, free: number, bit: number): void {
    const table = this.table
    table[span + FREE_SLOTS] = free | bit
    if (free === 0) link(table, table[span + BACK] & INDEX, span)
    if ((free | bit) === allSlots(shape) && table[span + QUEUED] === NONE) this.park(span)
  }

  private deallocateStray(pointer: number): boolean {
    const stray = this.strayAt(pointer / UNIT)
    if (stray === NONE) return false
    this.leave(stray)
    this.vacate(stray)
    return true
  }
}

/** Whether a resized block keeps its slot. One that would be half empty is given up. */
function suitsSlot(bytes: number, slotBytes: number): boolean {
  return bytes <= slotBytes && bytes > (slotBytes >> 1) - 2 * UNIT
}

/** The bit of the live slot of `span` that starts at `pointer`, or 0. */
function liveBit(table: Int32Array, span: number, shape: number, free: number, pointer: number): number {
  return (free ^ allSlots(shape)) & slotBitAt(shape, (pointer - (table[span + START] << UNIT_SHIFT)) | 0)
}

/** Takes the lowest free slot of the first open slab of its size. */
function takeSlot(table: Int32Array, slab: number, slotSize: number): number {
  const free = table[slab + FREE_SLOTS]
  const slot = Math.clz32(free)
  const rest = free ^ (FIRST_SLOT >>> slot)
  table[slab + FREE_SLOTS] = rest
  if (rest === 0) unlinkFirst(table, OPEN_SLABS + slotSize, slab)
  return ((table[slab + START] + Math.imul(slot, slotSize)) << UNIT_SHIFT) >>> 0
}

function copyUnits(memory: Memory, target: number, source: number, bytes: number): void {
  for (let offset = 0; offset < bytes; offset += UNIT) {
    memory.setInt32(target + offset, memory.getInt32(source + offset, true), true)
    memory.setInt32(target + offset + 4, memory.getInt32(source + offset + 4, true), true)
  }
}
