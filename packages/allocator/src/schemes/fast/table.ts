/**
 * The table that holds all of `fast`'s records and list heads: one `Int32Array`, because every further array costs
 * a hot path several loads. Addresses and sizes in it are in units of 8 bytes, so that 4 GiB fits in 29 bits.
 *
 *   ┌──────┬────────────┬──────────────┬────────────┬──────────────┬────────┬──────────────┐
 *   │ NONE │ slot sizes │ slots in all │ open slabs │ open singles │ vacant │ span records │
 *   └──────┴────────────┴──────────────┴────────────┴──────────────┴────────┴──────────────┘
 *            by request   by slot size   by slot size  by bin         by bin
 *
 * A span is named by the index of its record.
 */
import { binOf } from '../../bins.ts'

export const UNIT_SHIFT = 3
export const UNIT = 1 << UNIT_SHIFT

/** The largest request that is served from a slab. */
export const SMALL_BYTES = 512
export const SMALL_UNITS = SMALL_BYTES >> UNIT_SHIFT

// The words of a span's record.
export const START = 0
export const SIZE = 1
/** What the span is: `VACANT`, `SINGLE`, or a slab's shape. */
export const SHAPE = 2
/** A bit for each free slot, the first slot in the highest bit. */
export const FREE_SLOTS = 3
/** The next span in the list that this one is on. */
export const NEXT = 4
/**
 * The index of the word that points here, be it a list's head or a `NEXT`, so that unlinking has no cases. In a
 * span with no free slot, it is the head of the list that the span will rejoin.
 */
export const BACK = 5
/** The neighbours in memory. */
export const BELOW = 6
export const ABOVE = 7
/** The next record in the queue of idle spans, or `NONE` if this one is not in it. It outlives the span. */
export const QUEUED = 8
/** The size that the span had when its record joined that queue. */
export const QUEUED_SIZE = 9
export const RECORD_WORDS = 10

/** No span. It has a record all the same, which holds no address and takes any write to `BACK` or `ABOVE`. */
export const NONE = 0
export const SLOT_SIZES = RECORD_WORDS
export const SLOT_TOTALS = SLOT_SIZES + SMALL_UNITS + 1
export const OPEN_SLABS = SLOT_TOTALS + SMALL_UNITS + 1
/** No single that is listed is below bin `SMALL_UNITS`, so these heads start just past those of the slabs. */
const OPEN_SINGLES = OPEN_SLABS + 1
/** The bin of 128 KiB. Larger singles share it. */
const LAST_SINGLE_BIN = 320
export const BINS = OPEN_SINGLES + LAST_SINGLE_BIN + 1

/**
 * Masking an index with this changes nothing, but tells V8 that it is small and not negative. That takes each
 * access through it from eight instructions to five.
 */
export const INDEX = 2 ** 30 - 1

/**
 * A shape packs what `free` needs into one word:
 *
 *   bits 12–31: inverse of the slot size    bits 5–11: slot size    bits 0–4: 32 − slots
 *
 * The inverse is 2^23 ÷ the bytes of a slot, rounded up. An offset in bytes times the inverse is a fixed-point
 * quotient: its whole part is the slot, and its fraction is below the inverse exactly when a slot starts there.
 */
const SLOT_SIZE_SHIFT = 5
const SLOT_SIZE_MASK = 127
const INVERSE_SHIFT = 12
const FRACTION_BITS = 23
export const MAX_SLOTS = 32
/** The bits of a quotient that are not a slot's number: its fraction, and what lies past the last slot. */
const REMAINDER = -1 - ((MAX_SLOTS - 1) << FRACTION_BITS)
export const FIRST_SLOT = 1 << 31

/** Free memory. */
export const VACANT = -1
/** One block. As a shape it reads as a slab with one slot, which is longer than any offset that is looked up. */
export const SINGLE = ((1 << FRACTION_BITS) / (2 * SMALL_BYTES)) * (1 << INVERSE_SHIFT) + MAX_SLOTS - 1

export function slabShape(slotSize: number, slots: number): number {
  const inverse = (((1 << (FRACTION_BITS - UNIT_SHIFT)) + slotSize - 1) / slotSize) | 0
  return (inverse << INVERSE_SHIFT) | (slotSize << SLOT_SIZE_SHIFT) | (MAX_SLOTS - slots)
}

export function slotSizeOf(shape: number): number {
  return (shape >> SLOT_SIZE_SHIFT) & SLOT_SIZE_MASK
}

export function slotCountOf(shape: number): number {
  return MAX_SLOTS - (shape & (MAX_SLOTS - 1))
}

export function slotBit(slot: number): number {
  return (FIRST_SLOT >>> slot) | 0
}

/** The bit of the slot that starts `offset` bytes into a span, or 0 if none could. */
export function slotBitAt(shape: number, offset: number): number {
  const inverse = shape >>> INVERSE_SHIFT
  const quotient = Math.imul(offset, inverse)
  return (quotient & REMAINDER) < inverse ? FIRST_SLOT >>> (quotient >> FRACTION_BITS) : 0
}

/** `FREE_SLOTS` of a slab that is empty. A shift uses the low five bits of its count alone. */
export function allSlots(shape: number): number {
  return -1 << shape
}

/** The head of the list for a freed single of `size`. */
export function singlesOf(size: number): number {
  return OPEN_SINGLES + Math.min(binOf(size), LAST_SINGLE_BIN)
}

/** Puts `span` first on the list whose head is the word `head`. */
export function link(table: Int32Array, head: number, span: number): void {
  const next = table[head] & INDEX
  table[span + NEXT] = next
  table[span + BACK] = head
  table[next + BACK] = span + NEXT
  table[head] = span
}

/** Takes `span` off the front of its list. Its `BACK` goes on naming that list. */
export function unlinkFirst(table: Int32Array, head: number, span: number): void {
  const next = table[span + NEXT] & INDEX
  table[head] = next
  table[next + BACK] = head
}

export function unlink(table: Int32Array, span: number): void {
  const next = table[span + NEXT] & INDEX
  const back = table[span + BACK] & INDEX
  table[back] = next
  table[next + BACK] = back
}

/** A copy of `array` with room for at least `length` words. Pages of it that are never written cost no memory. */
export function enlarged(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(Math.max(length, array.length * 2))
  larger.set(array)
  return larger
}
