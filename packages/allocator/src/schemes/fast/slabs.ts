/**
 * Slabs serve the small requests. One is a span cut into at most 32 equal slots, so that a word says which are free.
 *
 * A slab with a free slot is *open*: it is on the list of its slot size. One that fills stays there until a request
 * comes upon it, since a free often comes first. Off the list, its `BACK` is `NONE`.
 *
 * Of each slot size, the slab that emptied last is *idle*: it stays open, so that a program which frees and
 * allocates in turn does not make a slab each time. Any other is closed as it empties.
 */
import { mapSlab } from './span-map.ts'
import { vacate } from './spans.ts'
import type { State } from './state.ts'
import {
  allSlots,
  BACK,
  FIRST_SLOT,
  FREE_SLOTS,
  GRANULE,
  IDLE_SLABS,
  INDEX,
  link,
  MAX_SLOTS,
  NEXT,
  NONE,
  OPEN_SLABS,
  SHAPE,
  SIZE,
  SLOT_SHIFT,
  SLOT_TOTALS,
  SMALL_UNITS,
  START,
  slabShape,
  slotCountOf,
  slotSizeOf,
  UNIT_SHIFT,
  UNSHAPED,
  unlink,
} from './table.ts'

/** A new slab adds 1/8 to the slots of its size, so that a rare size holds little memory. */
const GROWTH_SHIFT = 3
const MAX_SLAB_SIZE = 1024

/** Takes the lowest of the `free` slots of a slab, and gives its pointer. */
export function takeSlot(table: Int32Array, slab: number, slotSize: number, free: number): number {
  const slot = Math.clz32(free)
  table[slab + FREE_SLOTS] = free ^ (FIRST_SLOT >>> slot)
  return ((table[slab + START] + Math.imul(slot, slotSize)) << UNIT_SHIFT) >>> 0
}

/** Takes the full slabs off the front of a list, and gives the first that has a free slot, or `NONE`. */
export function skipFullSlabs(table: Int32Array, slotSize: number): number {
  let slab = table[OPEN_SLABS + slotSize] & INDEX
  while (slab !== NONE && table[slab + FREE_SLOTS] === 0) {
    table[slab + BACK] = NONE
    slab = table[slab + NEXT] & INDEX
  }
  table[OPEN_SLABS + slotSize] = slab
  table[slab + BACK] = OPEN_SLABS + slotSize
  return slab
}

/** The bit of the slot that starts `offset` units into a slab, if it is live; or 0. */
export function liveBit(shape: number, free: number, offset: number): number {
  const slot = Math.imul(offset, shape) >>> SLOT_SHIFT
  return slot * slotSizeOf(shape) === offset ? (free ^ allSlots(shape)) & (FIRST_SLOT >>> slot) : 0
}

/**
 * The caller passes what it has loaded, since V8 would load it again. It spells out `link`, which keeps `free`, with
 * all that it calls, within the 550 bytes of bytecode that V8 inlines beside `malloc`.
 */
export function freeSlot(state: State, slab: number, shape: number, free: number, bit: number): void {
  const table = state.table
  const slotSize = slotSizeOf(shape)
  table[slab + FREE_SLOTS] = free | bit
  state.missedSize = 0
  if (free === 0) {
    if (table[slab + BACK] !== NONE) return
    const head = slotSize + OPEN_SLABS
    const next = table[head]
    table[slab + NEXT] = next
    table[slab + BACK] = head
    table[next + BACK] = slab + NEXT
    table[head] = slab
  } else if ((free | bit) === allSlots(shape) && table[slotSize + IDLE_SLABS] !== slab) {
    makeIdle(state, slab)
  }
}

export function fewestSlots(slotSize: number): number {
  return Math.max(((GRANULE + slotSize - 1) / slotSize) | 0, 2)
}

export function wantedSlots(table: Int32Array, slotSize: number): number {
  const most = Math.min((MAX_SLAB_SIZE / slotSize) | 0, MAX_SLOTS)
  return Math.max(fewestSlots(slotSize), Math.min(table[SLOT_TOTALS + slotSize] >> GROWTH_SHIFT, most))
}

/** Makes a slab of a span that has no shape. Its first slot is live. */
export function openSlab(state: State, span: number, slotSize: number): void {
  const table = state.table
  const slab = span & INDEX
  const size = table[slab + SIZE]
  const slots = (size / slotSize) | 0
  const shape = slabShape(slotSize, slots)
  table[slab + SHAPE] = shape
  table[slab + FREE_SLOTS] = allSlots(shape) ^ FIRST_SLOT
  table[SLOT_TOTALS + slotSize] += slots
  link(table, OPEN_SLABS + slotSize, slab)
  mapSlab(state, slab, table[slab + START], size)
  state.missedSize = 0
}

/** Takes an open slab off the books of its size, and leaves a span with no shape. */
export function retireSlab(table: Int32Array, slab: number): void {
  const shape = table[slab + SHAPE]
  const slotSize = slotSizeOf(shape)
  unlink(table, slab)
  table[SLOT_TOTALS + slotSize] -= slotCountOf(shape)
  table[slab + SHAPE] = UNSHAPED
  if (table[IDLE_SLABS + slotSize] === slab) table[IDLE_SLABS + slotSize] = NONE
}

export function closeIdleSlabs(state: State): void {
  for (let word = IDLE_SLABS; word <= IDLE_SLABS + SMALL_UNITS; word++) {
    const slab = state.table[word] & INDEX
    if (slab !== NONE) closeIfEmpty(state, slab)
    state.table[word] = NONE
  }
}

/** Makes a slab that has emptied the idle one. While the heap drains, none is, so that it starts again unbroken. */
function makeIdle(state: State, slab: number): void {
  const word = IDLE_SLABS + slotSizeOf(state.table[slab + SHAPE])
  const closed = state.draining ? slab : state.table[word]
  state.table[word] = slab
  closeIfEmpty(state, closed)
  if (state.draining || state.inUse >= state.drainsAt) return
  state.draining = true
  closeIdleSlabs(state)
}

/** An idle slab is not told when it is used again, so it may have live slots. */
function closeIfEmpty(state: State, idle: number): void {
  const table = state.table
  const slab = idle & INDEX
  if (table[slab + FREE_SLOTS] !== allSlots(table[slab + SHAPE])) return
  retireSlab(table, slab)
  vacate(state, slab)
}
