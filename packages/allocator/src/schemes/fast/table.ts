/**
 * The table that holds `fast`'s records and list heads: one `Int32Array`, because every further array costs a hot
 * path several loads. Addresses and sizes in it are in units of 8 bytes, so that 4 GiB fits in 29 bits.
 *
 *   ┌──────┬────────────┬──────────────┬───────────┬────────────┬───────┬────────┬─────┬───────────────┐
 *   │ NONE │ slot sizes │ slots in all │ idle slab │ open slabs │ marks │ vacant │ TOP │ other records │
 *   └──────┴────────────┴──────────────┴───────────┴────────────┴───────┴────────┴─────┴───────────────┘
 *            by request   └─────────── by slot size ───────────┘ └─── by bin ───┘
 *
 * A span is named by the index of its record.
 */

export const WORD_BYTES = 4
export const UNIT_SHIFT = 3
export const UNIT = 1 << UNIT_SHIFT

/** The largest request that is served from a slab. */
export const SMALL_BYTES = 512
export const SMALL_UNITS = SMALL_BYTES >> UNIT_SHIFT

/** The map has a word for this many units, and no slab or single is shorter. */
export const GRANULE_SHIFT = 6
export const GRANULE = 1 << GRANULE_SHIFT

// The words of a span's record.
export const START = 0
export const SIZE = 1
/** What the span is: `VACANT`, `SINGLE`, `MIXED`, `UNSHAPED`, or a slab's shape, which is positive. */
export const SHAPE = 2
/** In a slab: a bit for each free slot, the first slot in the highest bit. */
export const FREE_SLOTS = 3
/** In a vacant span: the time at which it was put in its bin. */
export const BINNED_AT = 3
/** The next span in the list that this one is on. */
export const NEXT = 4
/** The index of the word that points here, be it a list's head or a `NEXT`, so that unlinking has no cases. */
export const BACK = 5
/** The neighbours in memory. */
export const BELOW = 6
export const ABOVE = 7
export const RECORD_SHIFT = 3
export const RECORD_WORDS = 1 << RECORD_SHIFT

/** No span. It has a record all the same, which is empty and takes any write to `BACK` or `ABOVE`. */
export const NONE = 0
export const SLOT_SIZES = RECORD_WORDS
export const SLOT_TOTALS = SLOT_SIZES + SMALL_UNITS + 1
export const IDLE_SLABS = SLOT_TOTALS + SMALL_UNITS + 1
export const OPEN_SLABS = IDLE_SLABS + SMALL_UNITS + 1
export const MARKS = OPEN_SLABS + SMALL_UNITS + 1
export const BINS = MARKS + 32
/** The vacant span at the end of the region. The bins before it reach 4 GiB and a largest alignment. */
export const TOP = (BINS + 840) & -RECORD_WORDS

/**
 * Masking an index with this changes nothing, but tells V8 that it is small and not negative. That takes each
 * access through it from eight instructions to five.
 */
export const INDEX = 2 ** 30 - 1

/** A spare record, or a span that has been cut and is yet to be put to use. */
export const UNSHAPED = 0
/** Free memory. */
export const VACANT = -1
/** One block. */
export const SINGLE = -2
/** Small blocks of any sizes. */
export const MIXED = -3

/**
 * A slab's shape packs what `free` needs into one word:
 *
 *   bits 12–31: 2^15 ÷ the slot size, rounded up    bits 5–11: slot size    bits 0–4: 32 − slots
 *
 * So the whole word is a little over 2^27 ÷ the slot size, and a slot's offset times it has the slot's number in its
 * highest five bits.
 */
const SLOT_SIZE_SHIFT = 5
const SLOT_SIZE_MASK = 127
const INVERSE_SHIFT = 12
export const SLOT_SHIFT = 27
export const MAX_SLOTS = 32
export const FIRST_SLOT = 1 << 31

export function slabShape(slotSize: number, slots: number): number {
  const inverse = (((1 << (SLOT_SHIFT - INVERSE_SHIFT)) + slotSize - 1) / slotSize) | 0
  return (inverse << INVERSE_SHIFT) | (slotSize << SLOT_SIZE_SHIFT) | (MAX_SLOTS - slots)
}

export function slotSizeOf(shape: number): number {
  return (shape >> SLOT_SIZE_SHIFT) & SLOT_SIZE_MASK
}

export function slotCountOf(shape: number): number {
  return MAX_SLOTS - (shape & (MAX_SLOTS - 1))
}

/** `FREE_SLOTS` of a slab that is empty. A shift uses the low five bits of its count alone. */
export function allSlots(shape: number): number {
  return -1 << shape
}

/** Puts `span` first on the list whose head is the word `head`. */
export function link(table: Int32Array, head: number, span: number): void {
  const next = table[head] & INDEX
  table[span + NEXT] = next
  table[span + BACK] = head
  table[next + BACK] = span + NEXT
  table[head] = span
}

export function unlink(table: Int32Array, span: number): void {
  const next = table[span + NEXT] & INDEX
  const back = table[span + BACK] & INDEX
  table[back] = next
  table[next + BACK] = back
}

/** How many of the units `from`…`to` lie at or past the first multiple of `alignment`. */
export function roomIn(from: number, to: number, alignment: number): number {
  return Math.max(to - from - (-from & (alignment - 1)), 0)
}
