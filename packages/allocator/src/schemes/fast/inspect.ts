/** Reads `fast`'s tables from end to end: to list the blocks, and to verify them. */
import { binOf, nextMarkedBin } from '../../bins.ts'
import { invariant } from '../../errors.ts'
import type { Block } from '../../heap.ts'
import { headerless, withFreeBlocks } from '../parts/headerless.ts'
import { ownerOf } from './span-map.ts'
import type { State } from './state.ts'
import { END, GAP, STRAY, type Strays } from './strays.ts'
import {
  ABOVE,
  allSlots,
  BACK,
  BELOW,
  BINS,
  FREE_SLOTS,
  GRANULE,
  IDLE_SLABS,
  MARKS,
  MIXED,
  NEXT,
  NONE,
  OPEN_SLABS,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_TOTALS,
  SMALL_UNITS,
  START,
  slotCountOf,
  slotSizeOf,
  TOP,
  UNIT,
  VACANT,
} from './table.ts'

/** Free slots, gaps and vacant spans that touch are one free block, as they are for a request that needs it. */
export function walkBlocks(state: State, live = liveBlocks(state)): Iterable<Block> {
  return withFreeBlocks(live, state.base * UNIT, (state.table[TOP + START] + state.table[TOP + SIZE]) * UNIT)
}

export function* liveBlocks({ table, strays }: State): Iterable<Block> {
  for (let span = lowestSpan(table); span !== TOP; span = table[span + ABOVE]) {
    const shape = table[span + SHAPE]
    const end = table[span + START] + table[span + SIZE]
    for (let unit = table[span + START], free = table[span + FREE_SLOTS], next: number; unit < end; unit = next) {
      next = shape > 0 ? unit + slotSizeOf(shape) : shape === MIXED ? (strays as Strays).after(unit) : end
      const isLive = shape > 0 ? free >= 0 : shape === SINGLE || (shape === MIXED && strays?.tagAt(unit) === STRAY)
      if (isLive) yield headerless(unit * UNIT, next * UNIT, false)
      free <<= 1
    }
  }
}

/** `NONE` is below the lowest span, and takes the writes to its `ABOVE` like any other. */
function lowestSpan(table: Int32Array): number {
  return table[NONE + ABOVE] || TOP
}

export function checkTables(state: State): void {
  const { table } = state
  /** By record, the head of the list on which a span belongs. */
  const heads = new Map<number, number>()
  const slotTotals = new Int32Array(SMALL_UNITS + 1)
  let below = NONE
  let end = state.base
  for (let span = lowestSpan(table); below !== TOP; below = span, span = table[span + ABOVE]) {
    const start = table[span + START]
    const size = table[span + SIZE]
    const shape = table[span + SHAPE]
    const expect = (condition: boolean, broken: string): void => invariant(condition, broken, start * UNIT)
    expect(start === end && table[span + BELOW] === below && (size > 0 || span === TOP), 'spans do not tile')
    end += size
    if (shape === VACANT) {
      expect(table[below + SHAPE] !== VACANT, 'two vacant spans touch')
      if (span !== TOP) heads.set(span, BINS + binOf(size))
    } else if (shape === MIXED) {
      expect(isSoundlyMixed(state, span), 'a mixed span is tagged wrongly')
    } else if (shape === SINGLE) {
      expect(size >= GRANULE && ownerOf(state, start) === span, 'a single is not on the map')
    } else {
      const slotSize = slotSizeOf(shape)
      const free = table[span + FREE_SLOTS]
      expect(size === slotSize * slotCountOf(shape) && (free & ~allSlots(shape)) === 0, 'a slab is misshapen')
      expect(free !== allSlots(shape) || table[IDLE_SLABS + slotSize] === span, 'an empty slab is not idle')
      for (let unit = start; unit < end; unit += slotSize)
        expect(ownerOf(state, unit) === span, 'a slab is not on the map')
      slotTotals[slotSize] += slotCountOf(shape)
      if (free !== 0 || table[span + BACK] !== NONE) heads.set(span, OPEN_SLABS + slotSize)
    }
  }
  for (let slotSize = 0; slotSize <= SMALL_UNITS; slotSize++) {
    invariant(table[SLOT_TOTALS + slotSize] === slotTotals[slotSize], 'slots are miscounted')
    checkList(table, OPEN_SLABS + slotSize, heads)
  }
  for (let bin = 0; BINS + bin < TOP; bin++) {
    invariant((nextMarkedBin(table, bin, MARKS) === bin) === (table[BINS + bin] !== NONE), 'a bin is marked wrongly')
    checkList(table, BINS + bin, heads)
  }
  invariant(heads.size === 0, 'a vacant span or an open slab is on no list')
}

function isSoundlyMixed({ table, strays }: State, span: number): boolean {
  let unit = table[span + START]
  const end = unit + table[span + SIZE]
  if (strays?.tagAt(end) !== END || strays.spans.get(strays.granuleOf(unit)) !== span) return false
  let before = GAP
  for (; unit < end; unit = strays.after(unit)) {
    const tag = strays.tagAt(unit)
    if (strays.after(unit) - unit >= GRANULE || (tag !== STRAY && (tag !== GAP || before === GAP))) return false
    before = tag
  }
  return before === STRAY
}

/** Strikes the spans of one list off `heads`. */
function checkList(table: Int32Array, head: number, heads: Map<number, number>): void {
  for (let back = head, span = table[head]; span !== NONE; back = span + NEXT, span = table[back]) {
    invariant(heads.get(span) === head && table[span + BACK] === back, 'a list is broken', table[span + START] * UNIT)
    heads.delete(span)
  }
}
