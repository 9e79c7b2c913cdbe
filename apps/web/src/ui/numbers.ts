export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value))
}

/** The index of the last of the ascending `values` that is at most `value`, or -1. */
export function lastAtMost(values: ArrayLike<number>, value: number): number {
  let low = -1
  for (let high = values.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1
    if (values[middle] <= value) low = middle
    else high = middle - 1
  }
  return low
}

/** A whole number of zero or more from a link or a field, if that is what the text is. */
export function wholeNumber(text: string | null | undefined): number | undefined {
  return /^(\d{1,15}|0x[\da-f]{1,12})$/i.test(text ?? '') ? Number(text) : undefined
}
