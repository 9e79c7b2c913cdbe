/**
 * Mixed spans hold the blocks that are too short for a record and are in no slab: those left when a slab is
 * dissolved, small ones with an alignment of their own, and those that fill the last holes of a heap. They cost two
 * bits a unit, however they lie, and a call on one takes logarithmic time.
 *
 * Invariants, verified by `checkTables`:
 * 1. A mixed span starts and ends with a stray. No two gaps touch, and each is shorter than a granule.
 * 2. Mixed spans lie at least a granule apart, so no two start in one.
 */
import { NULL } from '../../heap.ts'
import { mapSingle } from './span-map.ts'
import { acquire, cut, joinAbove, splitFront, vacate } from './spans.ts'
import type { State } from './state.ts'
import { END, GAP, NO_TAG, STRAY, Strays } from './strays.ts'
import { ABOVE, BELOW, GRANULE, MIXED, NONE, SHAPE, SINGLE, SIZE, START, UNIT, VACANT } from './table.ts'

/** Makes one block of a span with no shape, be it a single or a stray, and gives its pointer. */
export function makeBlock(state: State, span: number): number {
  const start = state.table[span + START]
  const size = state.table[span + SIZE]
  if (size < GRANULE) {
    makeStrays(state, span, size)
  } else {
    state.table[span + SHAPE] = SINGLE
    mapSingle(state, span, start)
  }
  return start * UNIT
}

/** Fills a span that has no shape with strays of `size`. */
export function makeStrays(state: State, span: number, size: number): void {
  state.strays ??= new Strays(state.origin)
  const { strays, table } = state
  const start = table[span + START]
  const end = start + table[span + SIZE]
  for (let unit = start; unit < end; unit += size) strays.tag(unit, STRAY)
  const below = mixedBeside(table, span, BELOW)
  const above = mixedBeside(table, span, ABOVE)
  table[span + SHAPE] = MIXED
  if (strays.tagAt(end) === NO_TAG) strays.tag(end, END)
  if (below !== NONE) join(state, strays, below, span)
  if (above !== NONE) {
    strays.spans.set(strays.granuleOf(table[above + START]), NONE)
    join(state, strays, span, above)
  }
  const joined = above || span
  strays.spans.set(strays.granuleOf(table[joined + START]), joined)
}

/** Puts a stray in a gap, and gives its pointer or `NULL`. */
export function fillGap(state: State, size: number, alignment: number): number {
  const { strays } = state
  const gap = size < GRANULE && strays?.findGap(size, alignment)
  if (!strays || !gap) return NULL
  const start = gap + (-gap & (alignment - 1))
  const end = start + size
  if (!acquire(state, start, size)) return NULL
  strays.tag(start, STRAY)
  if (strays.tagAt(end) === NO_TAG) strays.tag(end, GAP)
  strays.reindex(gap)
  if (strays.granuleOf(end) !== strays.granuleOf(gap)) strays.reindex(end)
  return start * UNIT
}

/** The size of the stray at `pointer`, or 0. */
export function straySize({ strays }: State, pointer: number): number {
  const unit = pointer / UNIT
  return pointer % UNIT === 0 && strays?.tagAt(unit) === STRAY ? strays.after(unit) - unit : 0
}

/** Frees the stray at `pointer`, if there is one. A gap that grows long, or reaches an end of its span, is vacated. */
export function freeStray(state: State, pointer: number): boolean {
  const size = straySize(state, pointer)
  if (size === 0) return false
  const strays = state.strays as Strays
  const unit = pointer / UNIT
  const granule = strays.granuleOf(unit)
  let span = strays.spans.get(strays.spans.previous(granule))
  if (state.table[span + START] > unit) span = strays.spans.get(strays.spans.previous(granule - 1))
  const start = state.table[span + START]
  const from = unit > start && strays.tagAt(strays.before(unit)) === GAP ? strays.before(unit) : unit
  let to = unit + size
  if (strays.tagAt(to) === GAP) {
    to = strays.after(to)
    strays.tag(unit + size, NO_TAG)
  }
  strays.tag(unit, NO_TAG)
  if (from > start && to - from < GRANULE && strays.tagAt(to) !== END) strays.tag(from, GAP)
  else cutOut(state, strays, span, from, to)
  strays.reindex(from)
  if (strays.granuleOf(unit + size) !== strays.granuleOf(from)) strays.reindex(unit + size)
  return true
}

/** Vacates the units `from`…`to` of a mixed span. */
function cutOut(state: State, strays: Strays, span: number, from: number, to: number): void {
  const start = state.table[span + START]
  const front = from > start ? splitFront(state, span, from - start) : NONE
  if (front !== NONE) state.table[front + SHAPE] = MIXED
  strays.spans.set(strays.granuleOf(start), front)
  strays.tag(from, front === NONE ? NO_TAG : END)
  if (strays.tagAt(to) === END) {
    strays.tag(to, NO_TAG)
    vacate(state, span)
  } else {
    strays.spans.set(strays.granuleOf(to), span)
    vacate(state, splitFront(state, span, to - from))
  }
}

/** The mixed span on one side of `span`, with nothing between them but perhaps a short vacant span; or `NONE`. */
function mixedBeside(table: Int32Array, span: number, side: number): number {
  let other = table[span + side]
  if (table[other + SHAPE] === VACANT && table[other + SIZE] < GRANULE) other = table[other + side]
  return table[other + SHAPE] === MIXED ? other : NONE
}

/** Adds the mixed span `low`, and what lies between the two as a gap, to `high`. */
function join(state: State, strays: Strays, low: number, high: number): void {
  const { table } = state
  const between = table[low + ABOVE]
  if (between !== high) {
    strays.tag(table[between + START], GAP)
    strays.reindex(table[between + START])
    joinAbove(state, cut(state, between, table[between + SIZE]))
  }
  joinAbove(state, low)
}
