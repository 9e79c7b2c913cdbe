/** Reads `fast`'s tables from end to end: to list the blocks, and to verify them. */
import { binOf, nextMarkedBin } from '../../bins.ts'
import { invariant } from '../../errors.ts'
import type { Block } from '../../heap.ts'
import { GRANULE, type MappedSpans } from './span-map.ts'
import {
  ABOVE,
  allSlots,
  BACK,
  BELOW,
  BINS,
  FREE_SLOTS,
  NEXT,
  NONE,
  OPEN_SLABS,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_TOTALS,
  SMALL_UNITS,
  START,
  singlesOf,
  slotBit,
  slotCountOf,
  slotSizeOf,
  UNIT,
  VACANT,
} from './table.ts'

function* spansOf({ table, top }: MappedSpans): Generator<number> {
  let lowest = top
  while (table[lowest + BELOW] !== NONE) lowest = table[lowest + BELOW]
  for (let span = lowest; span !== NONE; span = table[span + ABOVE]) yield span
}

function block(start: number, size: number, free: boolean): Block {
  return {
    address: start * UNIT,
    size: size * UNIT,
    pointer: start * UNIT,
    usableSize: size * UNIT,
    free,
    headerSize: 0,
  }
}

/** Free slots and vacant spans that touch are one free block, as they are for a request that needs them to be. */
export function* walkBlocks(spans: MappedSpans): Generator<Block> {
  const { table, top } = spans
  let freeFrom = spans.base
  for (const span of spansOf(spans)) {
    const shape = table[span + SHAPE]
    if (shape === VACANT) continue
    const size = slotSizeOf(shape) || table[span + SIZE]
    for (let slot = 0; slot < slotCountOf(shape); slot++) {
      if ((table[span + FREE_SLOTS] & slotBit(slot)) !== 0) continue
      const start = table[span + START] + slot * size
      if (freeFrom < start) yield block(freeFrom, start - freeFrom, true)
      yield block(start, size, false)
      freeFrom = start + size
    }
  }
  const end = table[top + START] + table[top + SIZE]
  if (freeFrom < end) yield block(freeFrom, end - freeFrom, true)
}

export function checkTables(spans: MappedSpans): void {
  const { table, top } = spans
  /** The head of the list on which each span belongs, if any. */
  const heads = new Map<number, number>()
  const slotTotals = new Int32Array(SMALL_UNITS + 1)
  let below = NONE
  let end = spans.base
  let mappedUnits = 0
  for (const span of spansOf(spans)) {
    const start = table[span + START]
    const size = table[span + SIZE]
    const shape = table[span + SHAPE]
    const free = table[span + FREE_SLOTS]
    const expect = (condition: boolean, broken: string): void => invariant(condition, broken, start * UNIT)
    expect(start === end && table[span + BELOW] === below && (size > 0 || span === top), 'spans do not tile')
    if (shape === VACANT) {
      expect(table[below + SHAPE] !== VACANT, 'two vacant spans touch')
      if (span !== top) heads.set(span, BINS + binOf(size))
    } else if (shape === SINGLE) {
      const found = size < GRANULE ? spans.strayAt(start) : spans.ownerOf(start)
      expect((free & ~allSlots(shape)) === 0 && found === span, 'a block is not on the map')
      if (free !== 0) heads.set(span, singlesOf(size))
    } else {
      expect(size === slotSizeOf(shape) * slotCountOf(shape) && (free & ~allSlots(shape)) === 0, 'a slab is misshapen')
      for (let unit = start; unit < start + size; unit += slotSizeOf(shape)) {
        expect(spans.ownerOf(unit) === span, 'a slab is not on the map')
      }
      slotTotals[slotSizeOf(shape)] += slotCountOf(shape)
      if (free !== 0) heads.set(span, OPEN_SLABS + slotSizeOf(shape))
    }
    if (shape !== VACANT) mappedUnits += size
    below = span
    end += size
  }
  invariant(below === top, 'the top span is not the last')
  invariant(mappedUnits === spans.mappedUnits, 'the map is miscounted')
  for (let slotSize = 0; slotSize <= SMALL_UNITS; slotSize++) {
    invariant(table[SLOT_TOTALS + slotSize] === slotTotals[slotSize], 'slots are miscounted')
  }
  for (let head = OPEN_SLABS; head < BINS; head++) checkList(table, head, heads)
  for (let bin = 0; BINS + bin < top; bin++) {
    const marked = nextMarkedBin(spans.marks, bin) === bin
    invariant(marked === (table[BINS + bin] !== NONE), 'a bin is marked wrongly')
    checkList(table, BINS + bin, heads)
  }
  invariant(heads.size === 0, 'a vacant span or an open one is on no list')
}

/** Strikes the spans of one list off `heads`. */
function checkList(table: Int32Array, head: number, heads: Map<number, number>): void {
  for (let back = head, span = table[head]; span !== NONE; back = span + NEXT, span = table[back]) {
    invariant(heads.get(span) === head && table[span + BACK] === back, 'a list is broken', table[span + START] * UNIT)
    heads.delete(span)
  }
}
