/**
 * The size classes of `quickFit`: every multiple of 16 bytes up to 128, and then four for each doubling. Sizes and
 * addresses here and in the files beside this one are in steps of 16 bytes.
 */

export const STEP_SHIFT = 4
export const STEP = 1 << STEP_SHIFT

const CLASS_BITS = 2

/** The size of the largest class. */
export const MAX_CLASS_BYTES = 1 << 18
export const CLASS_COUNT = 52
/** The classes below this have several blocks in a run. */
export const SMALL_CLASSES = 24

/** Blocks of a class are made this many steps at a time, or else one by one. */
const RUN_STEPS = 256

/** Looking up is quicker than working out. */
const SIZES = /* @__PURE__ */ Uint16Array.from({ length: CLASS_COUNT }, (_, sizeClass) => {
  const shift = Math.max((sizeClass >> CLASS_BITS) - 1, 0)
  return (sizeClass - (shift << CLASS_BITS) + 1) << shift
})
const CLASSES = /* @__PURE__ */ classesByLastStep()

function classesByLastStep(): Uint8Array {
  const classes = new Uint8Array(MAX_CLASS_BYTES >> STEP_SHIFT)
  for (let sizeClass = 1; sizeClass < CLASS_COUNT; sizeClass++)
    classes.fill(sizeClass, SIZES[sizeClass - 1], SIZES[sizeClass])
  return classes
}

/** The class of a block whose last byte is at offset `last`, which is below `MAX_CLASS_BYTES`. */
export function classOf(last: number): number {
  return CLASSES[last >> STEP_SHIFT]
}

export function sizeOfClass(sizeClass: number): number {
  return SIZES[sizeClass]
}

/** The size of a run of blocks of `size`. */
export function runSize(size: number): number {
  return size > RUN_STEPS >> 1 ? size : RUN_STEPS - (RUN_STEPS % size)
}
