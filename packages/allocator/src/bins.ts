/**
 * Bins of free blocks by size, as in TLSF: 32 bins for each power of two, and a two-level bitmap that finds the
 * next bin with a block in it in constant time. Sizes below 64 have a bin each; sizes are in any unit.
 */

const STEP_BITS = 5
const STEPS = 1 << STEP_BITS

/** The bin of a block of `size`, which is below 2^31. */
export function binOf(size: number): number {
  const shift = 31 - STEP_BITS - Math.clz32(size | STEPS)
  return (shift << STEP_BITS) + (size >> shift)
}

/** The lowest bin whose every block holds `size`, which is at least 1. */
export function binAbove(size: number): number {
  return binOf(size - 1) + 1
}

/** How many bins there are for sizes up to `maxSize`. */
export function binCount(maxSize: number): number {
  return binOf(maxSize) + 1
}

export function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask)
}

/**
 * Words in a bitmap: one that says which of the others have a bit set, then one for each 32 bins. A bitmap starts at
 * the word `at` of its array.
 */
export const BITMAP_WORDS = 32

export function markBin(words: Int32Array, bin: number, at = 0): void {
  const group = (bin >> STEP_BITS) + 1
  words[at + group] |= 1 << bin
  words[at] |= 1 << group
}

export function unmarkBin(words: Int32Array, bin: number, at = 0): void {
  const group = (bin >> STEP_BITS) + 1
  const rest = words[at + group] & ~(1 << bin)
  words[at + group] = rest
  if (rest === 0) words[at] &= ~(1 << group)
}

/** The first marked bin at or above `bin`, or -1. */
export function nextMarkedBin(words: Int32Array, bin: number, at = 0): number {
  let group = (bin >> STEP_BITS) + 1
  let marked = words[at + group] & (-1 << bin)
  if (marked === 0) {
    const groups = words[at] & (-2 << group)
    if (groups === 0) return -1
    group = lowestBit(groups)
    marked = words[at + group]
  }
  return ((group - 1) << STEP_BITS) + lowestBit(marked)
}
