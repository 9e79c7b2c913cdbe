/** The index of the last of `items`, which are in order of address, that is not past `address`; or -1. */
export function lastAtOrBefore<T>(address: number, items: readonly T[], addressOf: (item: T) => number): number {
  let low = 0
  let high = items.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if (addressOf(items[middle]) <= address) low = middle + 1
    else high = middle
  }
  return low - 1
}
