/**
 * The size classes of `quickFit`: every multiple of 16 bytes up to 128, and then four for each doubling. Sizes and
 * addresses here and in the files beside this one are in steps of 16 bytes.
 */

export const STEP_SHIFT = 4
export const STEP = 1 << STEP_SHIFT

const CLASS_BITS = 2
const CLASSES_PER_DOUBLING = 1 << CLASS_BITS

/** The size of the largest class. */
export const MAX_CLASS_BYTES = 1 << 18
export const CLASS_COUNT = 52
/** Masking a class with this changes nothing, but tells V8 that it is small. */
export const CLASS_MASK = 63

/** Blocks of a class are made this many steps at a time, or else one by one. */
const RUN_STEPS = 256

/** The class of a block whose last byte is at offset `last`. */
export function classOf(last: number): number {
  const step = last >> STEP_SHIFT
  const shift = 31 - CLASS_BITS - Math.clz32(step | CLASSES_PER_DOUBLING)
  return (shift << CLASS_BITS) + (step >> shift)
}

export function sizeOfClass(sizeClass: number): number {
  const shift = Math.max((sizeClass >> CLASS_BITS) - 1, 0)
  return (sizeClass - (shift << CLASS_BITS) + 1) << shift
}

/** The size of a run of blocks of `size`. */
export function runSize(size: number): number {
  return size > RUN_STEPS >> 1 ? size : RUN_STEPS - (RUN_STEPS % size)
}
