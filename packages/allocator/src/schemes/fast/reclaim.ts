/**
 * Gets the free slots of slabs back for other sizes. A slab is *dissolved*: its live slots become strays, and the
 * others gaps or vacant spans. That is done to sparse slabs as the heap grows, and to any slab that stands between
 * a request and `NULL`. So a request fails only if no run of free bytes holds it.
 */
import { lowestBit } from '../../bins.ts'
import { NULL } from '../../heap.ts'
import { fillGap, makeBlock, makeStrays } from './mixed.ts'
import { search } from './search.ts'
import { closeIdleSlabs, retireSlab } from './slabs.ts'
import { splitFront, vacate } from './spans.ts'
import type { State } from './state.ts'
import {
  ABOVE,
  BACK,
  BELOW,
  FREE_SLOTS,
  GRANULE,
  MAX_SLOTS,
  NEXT,
  NONE,
  OPEN_SLABS,
  roomIn,
  SHAPE,
  SIZE,
  SMALL_UNITS,
  START,
  slotCountOf,
  slotSizeOf,
  TOP,
  UNIT,
  VACANT,
} from './table.ts'

/** The heap is swept each time that it grows by 1/128, or by 32 KiB. */
const SWEEP_STEP_SHIFT = 7
const MOST_SWEEP_STEP = 4096
/** A sweep looks at no more slabs than this, which bounds the work of one call. */
const SWEPT_SLABS = 256
/** Sparse slabs are left alone until their free slots are 1/8 of the memory in use, and 64 KiB more. */
const SPARSE_SHARE_SHIFT = 3
const LEAST_SPARSE = 8192
/** A walk over more slabs than this is long. After so many of those, it is cheaper to dissolve them all. */
const LONG_WALK = 256
const MOST_LONG_WALKS = 32

/** For when `size` is to be cut from `TOP`. Returns false if no sweep was due, or `TOP` is too short anyway. */
export function sweep(state: State, size: number): boolean {
  if (state.table[TOP + START] + size <= state.sweepAt || size > state.table[TOP + SIZE]) return false
  closeIdleSlabs(state)
  const step = Math.min((state.highWater - state.base) >> SWEEP_STEP_SHIFT, MOST_SWEEP_STEP)
  if (!dissolveSparseSlabs(state)) state.sweepAt = state.highWater + step
  return true
}

/** The last resort. It gives a pointer, or `NULL`. */
export function reclaim(state: State, size: number, alignment: number): number {
  const pointer = takeAnyHole(state, size, alignment)
  if (pointer !== NULL) return pointer
  // Where it is pages that the region lacks, those that this gives back may help.
  trim(state)
  dissolveRuns(state, size, alignment)
  return takeAnyHole(state, size, alignment)
}

/** Closes the idle slabs, and dissolves those whose free slots keep a page from going back to the region. */
export function trim(state: State): void {
  closeIdleSlabs(state)
  const page = Math.ceil(state.region.pageSize / UNIT)
  if (state.paged) dissolveRuns(state, page, page & -page)
}

/** Makes separate blocks of the slots of `whole`, which has no shape, that `isLive`, as one must be. The rest is vacated. */
export function dissolve(state: State, whole: number, slotSize: number, isLive: (slot: number) => boolean): void {
  let slots = Math.floor(state.table[whole + SIZE] / slotSize)
  while (!isLive(slots - 1)) slots--
  // The end goes first, so that the last strays see what lies above them.
  const span = slots * slotSize < state.table[whole + SIZE] ? splitFront(state, whole, slots * slotSize) : whole
  if (span !== whole) vacate(state, whole)
  const isStray = slotSize < GRANULE
  for (let first = 0, end = 1; first < slots; first = end++) {
    const live = isLive(first)
    while (end < slots && isLive(end) === live && (isStray || !live)) end++
    const piece = end < slots ? splitFront(state, span, (end - first) * slotSize) : span
    if (!live) vacate(state, piece)
    else if (isStray) makeStrays(state, piece, slotSize)
    else makeBlock(state, piece)
  }
}

function takeAnyHole(state: State, size: number, alignment: number): number {
  const pointer = fillGap(state, size, alignment)
  const span = pointer === NULL ? search(state, size, alignment) : NONE
  return span === NONE ? pointer : makeBlock(state, span)
}

function dissolveSlab(state: State, slab: number): void {
  const free = state.table[slab + FREE_SLOTS]
  const slotSize = slotSizeOf(state.table[slab + SHAPE])
  retireSlab(state.table, slab)
  dissolve(state, slab, slotSize, (slot) => free << slot >= 0)
}

/** Goes on round the open slabs from where it last stopped. Returns whether it dissolved any. */
function dissolveSparseSlabs(state: State): boolean {
  let any = false
  let slab = state.sweptSlab
  if (state.table[slab + SHAPE] <= 0 || state.table[slab + BACK] === NONE) slab = NONE
  for (let slabs = 0, sizes = 0; slabs < SWEPT_SLABS && sizes <= SMALL_UNITS; ) {
    const { table } = state
    if (slab === NONE) {
      sizes++
      state.sweptSize = (state.sweptSize % SMALL_UNITS) + 1
      if (state.sweptSize === 1) state.sparseUnits = 0
      // The first is the one in use.
      slab = table[table[OPEN_SLABS + state.sweptSize] + NEXT]
    } else {
      slabs++
      const next = table[slab + NEXT]
      const sparse = sparseUnits(table, slab)
      state.sparseUnits += sparse
      if (sparse > 0 && state.sparseUnits > (state.inUse >> SPARSE_SHARE_SHIFT) + LEAST_SPARSE) {
        dissolveSlab(state, slab)
        any = true
      }
      slab = next
    }
  }
  state.sweptSlab = slab
  return any
}

/** The units of a slab's free slots, if they are more than half of it; or 0. */
function sparseUnits(table: Int32Array, slab: number): number {
  let units = 0
  for (let free = table[slab + FREE_SLOTS]; free !== 0; free &= free - 1) units += slotSizeOf(table[slab + SHAPE])
  return 2 * units > table[slab + SIZE] ? units : 0
}

/** Dissolves the slabs that have a part in a run of free units that holds the request, and no others. */
function dissolveRuns(state: State, size: number, alignment: number): void {
  if (state.missedSize > 0 && size >= state.missedSize && alignment >= state.missedAlignment) return
  const all = state.walks >= MOST_LONG_WALKS
  let slabs = 0
  for (let slotSize = 0; slotSize <= SMALL_UNITS; slotSize++) {
    for (let slab = state.table[OPEN_SLABS + slotSize], next: number; slab !== NONE; slab = next, slabs++) {
      next = state.table[slab + NEXT]
      if (all || hasRun(state.table, slab, size, alignment)) dissolveSlab(state, slab)
    }
  }
  if (all) state.walks = 0
  else if (slabs > LONG_WALK) state.walks++
  state.missedSize = size
  state.missedAlignment = alignment
}

function hasRun(table: Int32Array, slab: number, size: number, alignment: number): boolean {
  const shape = table[slab + SHAPE]
  const free = table[slab + FREE_SLOTS]
  for (let end = 0; end < MAX_SLOTS && free << end !== 0; ) {
    const first = end + Math.clz32(free << end)
    end = first + Math.clz32(~(free << first))
    const below = first === 0 ? freeBeside(table, slab, BELOW) : 0
    const above = end === slotCountOf(shape) ? freeBeside(table, slab, ABOVE) : 0
    const from = table[slab + START] + first * slotSizeOf(shape)
    if (roomIn(from - below, from + (end - first) * slotSizeOf(shape) + above, alignment) >= size) return true
  }
  return false
}

/** The free units that touch one side of `span`. No slab is empty, so they end in the next one at the latest. */
function freeBeside(table: Int32Array, span: number, side: number): number {
  const next = table[span + side]
  if (table[next + SHAPE] === VACANT) return table[next + SIZE] + freeBeside(table, next, side)
  const shape = table[next + SHAPE]
  if (shape <= 0) return 0
  const live = ~table[next + FREE_SLOTS]
  return slotSizeOf(shape) * (side === ABOVE ? Math.clz32(live) : lowestBit(live >> shape))
}
