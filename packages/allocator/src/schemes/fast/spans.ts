/**
 * Cuts a region into spans, and merges them again. Vacant spans wait in bins by size, as in TLSF, apart from `TOP`,
 * which is cut last so that the high-water mark stays low.
 *
 * `cut` and `vacate` spell out their steps. That makes each too long for V8 to inline, so it is compiled by itself,
 * with all its helpers, and takes none of the caller's allowance.
 *
 * Invariants, verified by `checkTables`:
 * 1. Spans tile the region, in the order of their `ABOVE` links, and `TOP` is the last. It may have size 0.
 * 2. No two vacant spans are neighbours.
 * 3. Every vacant span but `TOP` is in the bin of its size, and a bin is marked exactly when it has one.
 */

import { binOf, markBin, nextMarkedBin, unmarkBin } from '../../bins.ts'
import { enlarged } from '../../enlarged.ts'
import { releaseUnused } from '../parts/pages.ts'
import type { State } from './state.ts'
import {
  ABOVE,
  BACK,
  BELOW,
  BINNED_AT,
  BINS,
  INDEX,
  link,
  MARKS,
  NEXT,
  NONE,
  RECORD_WORDS,
  SHAPE,
  SIZE,
  START,
  TOP,
  UNIT,
  UNSHAPED,
  VACANT,
} from './table.ts'

/** A heap drains when it has shrunk by half, and by this many units more. */
const LEAST_DRAINED = 1024

/** A vacant span that holds `size`, or else `TOP`, which may not. It looks at two bins, so it can miss one. */
export function find(table: Int32Array, size: number): number {
  const bin = binOf(size) & INDEX
  const closest = table[BINS + bin] & INDEX
  if (table[closest + SIZE] >= size) return closest
  const larger = nextMarkedBin(table, bin + 1, MARKS)
  return larger < 0 ? TOP : table[BINS + larger] & INDEX
}

/** Whether `vacant`, as `find` gave it, holds `size` below the high-water mark. */
export function isRoom(state: State, vacant: number, size: number): boolean {
  return vacant !== TOP || state.table[TOP + START] + size <= state.highWater
}

/** Acquires the units from the region, unless it has granted them for good already. */
export function acquire(state: State, start: number, size: number): boolean {
  const end = start + size
  if (!state.paged && end <= state.highWater) return true
  if (!state.region.acquire(start * UNIT, size * UNIT)) return false
  if (end > state.highWater) state.highWater = end
  return true
}

/** Cuts a span from the front of `from`, which holds it. The caller has acquired its units, and gives it a shape. */
export function cut(state: State, from: number, size: number): number {
  const vacant = from & INDEX
  const whole = state.table[vacant + SIZE]
  const rest = (whole - size) | 0
  state.inUse += size
  state.drainsAt = Math.max(state.draining ? 0 : state.drainsAt, (state.inUse >> 1) - LEAST_DRAINED)
  state.draining = false
  if (vacant !== TOP && binOf(whole) !== binOf(rest)) {
    const table = state.table
    unbin(table, vacant)
    if (rest === 0) {
      table[vacant + SHAPE] = UNSHAPED
      return vacant
    }
    const bin = binOf(rest) & INDEX
    table[vacant + BINNED_AT] = state.time
    const next = table[BINS + bin] & INDEX
    table[vacant + NEXT] = next
    table[vacant + BACK] = BINS + bin
    table[next + BACK] = vacant + NEXT
    table[BINS + bin] = vacant
    if (next === NONE) markBin(table, bin, MARKS)
  }
  const front = (state.spareRecords || newRecord(state)) & INDEX
  const table = state.table
  const start = table[vacant + START]
  const below = table[vacant + BELOW] & INDEX
  state.spareRecords = table[front + NEXT] & INDEX
  table[front + START] = start
  table[front + SIZE] = size
  table[front + BELOW] = below
  table[front + ABOVE] = vacant
  table[below + ABOVE] = front
  table[vacant + BELOW] = front
  table[vacant + START] = start + size
  table[vacant + SIZE] = rest
  return front
}

/** Acquires and cuts a span at a multiple of `alignment`, or gives `NONE`. What is skipped stays vacant. */
export function cutAligned(state: State, vacant: number, size: number, alignment: number): number {
  const start = state.table[vacant + START]
  const skip = -start & (alignment - 1)
  if (skip + size > state.table[vacant + SIZE] || !acquire(state, start + skip, size)) return NONE
  if (skip === 0) return cut(state, vacant, size)
  const skipped = cut(state, vacant, skip)
  const span = cut(state, vacant, size)
  vacate(state, skipped)
  return span
}

/** Moves the first `size` units of `span` to a new span with no shape, and returns that. */
export function splitFront(state: State, whole: number, size: number): number {
  const span = whole & INDEX
  const front = (state.spareRecords || newRecord(state)) & INDEX
  const table = state.table
  const start = table[span + START]
  const below = table[span + BELOW] & INDEX
  state.spareRecords = table[front + NEXT] & INDEX
  table[front + START] = start
  table[front + SIZE] = size
  table[front + BELOW] = below
  table[front + ABOVE] = span
  table[below + ABOVE] = front
  table[span + BELOW] = front
  table[span + START] = start + size
  table[span + SIZE] -= size
  return front
}

/** Adds `span`, which is on no list, to the front of the span above it. */
export function joinAbove(state: State, span: number): void {
  const table = state.table
  const above = table[span + ABOVE] & INDEX
  table[above + START] = table[span + START]
  table[above + SIZE] += table[span + SIZE]
  drop(state, span, table[span + BELOW] & INDEX, above)
}

/** Lengthens `span` by `extra` units of the span above it, if they are vacant. */
export function extend(state: State, span: number, extra: number): boolean {
  const table = state.table
  const above = table[span + ABOVE] & INDEX
  const rest = table[above + SIZE] - extra
  if (table[above + SHAPE] !== VACANT || rest < 0 || !acquire(state, table[above + START], extra)) return false
  state.inUse += extra
  table[span + SIZE] += extra
  table[above + START] += extra
  table[above + SIZE] = rest
  if (above === TOP) return true
  unbin(table, above)
  if (rest === 0) drop(state, above, span, table[above + ABOVE])
  else bin(state, above, rest)
  return true
}

/**
 * Makes `freed` one vacant span with its vacant neighbours, and gives back the pages that this leaves unused.
 *
 * Programs often free a buffer or two and then ask for others like them. So where there are no pages to give back, a
 * single that `mayWait` is *deferred*: it takes the place of an older one, which is merged instead.
 */
export function vacate(state: State, freed: number, mayWait?: true): void {
  const table = state.table
  let span = freed & INDEX
  if (mayWait === true && !state.paged) {
    table[span + SHAPE] = UNSHAPED
    span = state.deferredBefore & INDEX
    state.deferredBefore = state.deferred
    state.deferred = freed
    if (span === NONE) return
  }
  let size = table[span + SIZE]
  let below = table[span + BELOW] & INDEX
  const above = table[span + ABOVE] & INDEX
  const start = table[span + START]
  const end = (start + size) | 0
  state.inUse -= size
  state.missedSize = 0
  if (table[below + SHAPE] === VACANT) {
    size = (size + table[below + SIZE]) | 0
    unbin(table, below)
    table[below + ABOVE] = above
    table[above + BELOW] = below
    recycle(state, span)
    span = below
    below = table[below + BELOW] & INDEX
  }
  if (table[above + SHAPE] === VACANT) {
    table[above + START] = end - size
    size = (size + table[above + SIZE]) | 0
    if (above !== TOP) unbin(table, above)
    table[below + ABOVE] = above
    table[above + BELOW] = below
    recycle(state, span)
    span = above
  }
  table[span + SIZE] = size
  table[span + SHAPE] = VACANT
  if (span !== TOP) {
    const bin = binOf(size) & INDEX
    table[span + BINNED_AT] = state.time
    const next = table[BINS + bin] & INDEX
    table[span + NEXT] = next
    table[span + BACK] = BINS + bin
    table[next + BACK] = span + NEXT
    table[BINS + bin] = span
    if (next === NONE) markBin(table, bin, MARKS)
  }
  if (state.paged) releasePages(state, span, start, end)
}

/** For any call that is to look at the vacant spans. */
export function mergeDeferred(state: State): void {
  if (state.deferredBefore !== NONE) vacate(state, state.deferredBefore)
  if (state.deferred !== NONE) vacate(state, state.deferred)
  state.deferred = NONE
  state.deferredBefore = NONE
}

/** Releases the pages that the units `start`…`end` touch, as far as they lie wholly in `vacant`. */
function releasePages({ region, table, base }: State, vacant: number, start: number, end: number): void {
  const first = table[vacant + START]
  const low = first === base ? region.start : first * UNIT
  const high = vacant === TOP ? region.end : (first + table[vacant + SIZE]) * UNIT
  releaseUnused(region, low, high, start * UNIT, end * UNIT)
}

function bin(state: State, span: number, size: number): void {
  const table = state.table
  const index = binOf(size) & INDEX
  table[span + BINNED_AT] = state.time
  link(table, BINS + index, span)
  markBin(table, index, MARKS)
}

function unbin(table: Int32Array, span: number): void {
  const next = table[span + NEXT] & INDEX
  const back = table[span + BACK] & INDEX
  table[back] = next
  table[next + BACK] = back
  if (next === NONE && back < TOP) unmarkBin(table, (back - BINS) & INDEX, MARKS)
}

function newRecord(state: State): number {
  const record = state.recordsEnd
  state.recordsEnd += RECORD_WORDS
  if (state.recordsEnd > state.table.length) state.table = enlarged(state.table, state.recordsEnd)
  return record
}

/** Takes a span, whose units a neighbour is taking over, out from between `below` and `above`. */
function drop(state: State, span: number, below: number, above: number): void {
  state.table[below + ABOVE] = above
  state.table[above + BELOW] = below
  recycle(state, span)
}

function recycle(state: State, span: number): void {
  const table = state.table
  table[span + SHAPE] = UNSHAPED
  table[span + NEXT] = state.spareRecords
  state.spareRecords = span
}
