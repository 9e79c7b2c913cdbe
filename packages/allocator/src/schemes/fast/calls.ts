/** The calls of `fast`: which kind of span serves a request, and what is tried before the heap grows. */

import { NULL } from '../../heap.ts'
import { fillGap, freeStray, makeBlock, straySize } from './mixed.ts'
import { reclaim, sweep } from './reclaim.ts'
import { fewestSlots, freeSlot, liveBit, openSlab, skipFullSlabs, takeSlot, wantedSlots } from './slabs.ts'
import { mapSingle, ownerOf } from './span-map.ts'
import { acquire, cut, cutAligned, extend, find, isRoom, mergeDeferred, splitFront, vacate } from './spans.ts'
import type { State } from './state.ts'
import {
  FREE_SLOTS,
  GRANULE,
  INDEX,
  NONE,
  OPEN_SLABS,
  roomIn,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_SIZES,
  SMALL_BYTES,
  START,
  slotSizeOf,
  TOP,
  UNIT,
  UNIT_SHIFT,
} from './table.ts'

/** A single takes a leftover of up to this many units with it, which would cost more to record than it is worth. */
const MOST_SPARE = 8

export function allocate(state: State, bytes: number, alignment: number): number {
  if (alignment > state.grain * UNIT) return allocateAligned(state, unitsFor(state, bytes), (alignment / UNIT) | 0)
  if (bytes <= SMALL_BYTES && alignment <= SMALL_BYTES) return allocateSmall(state, bytes)
  return allocateInNewSpan(state, bytes, 0)
}

/** For at most `SMALL_BYTES`. */
export function allocateSmall(state: State, bytes: number): number {
  const table = state.table
  const slotSize = table[((bytes + (UNIT - 1)) >>> UNIT_SHIFT) + SLOT_SIZES] & INDEX
  const slab = table[slotSize + OPEN_SLABS] & INDEX
  const free = table[slab + FREE_SLOTS]
  return free === 0 ? allocateInNewSpan(state, bytes, slotSize) >>> 0 : takeSlot(table, slab, slotSize, free)
}

/**
 * Cuts a new slab with slots of `slotSize` or, if that is 0, a single. Both are in one function so that it is too
 * long for V8 to inline: in a caller's loop, it would crowd out the paths that matter.
 */
export function allocateInNewSpan(state: State, bytes: number, slotSize: number): number {
  if (slotSize !== 0) {
    const table = state.table
    const slab = skipFullSlabs(table, slotSize & INDEX)
    if (slab !== NONE) return takeSlot(table, slab, slotSize, table[slab + FREE_SLOTS])
  }
  const size = unitsFor(state, bytes || 1)
  if (state.deferred !== NONE) {
    const { table, deferred, deferredBefore } = state
    const isLatest = (table[deferred + SIZE] - size) >>> 0 <= MOST_SPARE
    if (slotSize === 0 && (isLatest || (table[deferredBefore + SIZE] - size) >>> 0 <= MOST_SPARE)) {
      const single = isLatest ? deferred : deferredBefore
      if (isLatest) state.deferred = deferredBefore
      state.deferredBefore = NONE
      table[single + SHAPE] = SINGLE
      return (table[single + START] << UNIT_SHIFT) >>> 0
    }
    mergeDeferred(state)
  }
  const least = slotSize === 0 ? size : Math.imul(fewestSlots(slotSize), slotSize)
  const wanted = slotSize === 0 ? size : Math.imul(wantedSlots(state.table, slotSize), slotSize)
  let vacant = find(state.table, wanted)
  if (vacant === TOP) {
    // A hole that holds only a shorter slab, or only the block, is filled before the heap grows.
    if (least < wanted) vacant = find(state.table, least)
    if (!isRoom(state, vacant, least)) {
      const pointer = state.strays === undefined ? NULL : fillGap(state, size, 1)
      if (pointer !== NULL) return pointer
      if (sweep(state, least)) vacant = find(state.table, least)
    }
  }
  const start = state.table[vacant + START]
  const room = state.table[vacant + SIZE]
  let taken = wanted
  if (slotSize === 0 && room - size <= MOST_SPARE) taken = room
  else if (room < wanted) taken = room - (room % slotSize)
  if (room < least || !acquire(state, start, taken)) return reclaim(state, size, 1)
  const span = cut(state, vacant, taken) & INDEX
  if (slotSize === 0) {
    state.table[span + SHAPE] = SINGLE
    mapSingle(state, span, start)
  } else {
    openSlab(state, span, slotSize)
  }
  return (start << UNIT_SHIFT) >>> 0
}

/** Frees the live block at `pointer`, if there is one. */
export function deallocate(state: State, pointer: number): boolean {
  const { table } = state
  const unit = pointer >>> UNIT_SHIFT
  const span = ownerOf(state, unit)
  if (pointer % UNIT !== 0 || sizeIn(table, span, unit) === 0) return freeStray(state, pointer)
  const shape = table[span + SHAPE]
  const free = table[span + FREE_SLOTS]
  if (shape === SINGLE) vacate(state, span)
  else freeSlot(state, span, shape, free, liveBit(shape, free, unit - table[span + START]))
  return true
}

/** The usable size of the live block at `pointer`, or -1. */
export function sizeOf(state: State, pointer: number): number {
  if (pointer % UNIT !== 0) return -1
  const unit = pointer >>> UNIT_SHIFT
  return (sizeIn(state.table, ownerOf(state, unit), unit) || straySize(state, pointer)) * UNIT || -1
}

/** The size of the live slot of `span`, or of the single `span`, if that starts at `unit`; or 0. */
export function sizeIn(table: Int32Array, span: number, unit: number): number {
  const shape = table[span + SHAPE]
  const offset = (unit - table[span + START]) | 0
  if (shape > 0) return liveBit(shape, table[span + FREE_SLOTS], offset) === 0 ? 0 : slotSizeOf(shape)
  return shape === SINGLE && offset === 0 ? table[span + SIZE] : 0
}

/** Whether the live block at `pointer` can stay where it is at a new size. */
export function resize(state: State, pointer: number, bytes: number): boolean {
  const span = ownerOf(state, pointer >>> UNIT_SHIFT)
  const isSingle = state.table[span + SHAPE] === SINGLE && sizeIn(state.table, span, pointer >>> UNIT_SHIFT) > 0
  if (isSingle) return resizeSingle(state, span, unitsFor(state, bytes))
  return suitsSlot(bytes, sizeOf(state, pointer))
}

export function resizeSingle(state: State, span: number, size: number): boolean {
  const current = state.table[span + SIZE]
  if (size > current) {
    mergeDeferred(state)
    return extend(state, span, size - current)
  }
  if (current - size <= MOST_SPARE) return true
  // A block that shrinks so far is better off in a slab.
  if (size < GRANULE) return false
  const front = splitFront(state, span, size)
  state.table[front + SHAPE] = SINGLE
  mapSingle(state, front, state.table[front + START])
  vacate(state, span)
  return true
}

/** Whether a resized block keeps its slot. One that would be half empty is given up. */
export function suitsSlot(bytes: number, slotBytes: number): boolean {
  return bytes <= slotBytes && bytes > (slotBytes >> 1) - 2 * UNIT
}

/** For 1 byte to 4 GiB. */
export function unitsFor({ grain }: State, bytes: number): number {
  return (((bytes - 1) >>> UNIT_SHIFT) + grain) & -grain
}

function allocateAligned(state: State, size: number, alignment: number): number {
  mergeDeferred(state)
  const pointer = fillGap(state, size, alignment)
  if (pointer !== NULL) return pointer
  const { table } = state
  const padded = size + alignment - state.grain
  let vacant = find(table, size)
  if (roomIn(table[vacant + START], table[vacant + START] + table[vacant + SIZE], alignment) < size) {
    vacant = find(table, padded)
  }
  if (!isRoom(state, vacant, padded) && sweep(state, padded)) vacant = find(state.table, padded)
  const span = cutAligned(state, vacant, size, alignment)
  return span === NONE ? reclaim(state, size, alignment) : makeBlock(state, span)
}
