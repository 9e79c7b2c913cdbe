const GOLDEN_RATIO = 0x9e3779b1 | 0

/**
 * A place for `key` in a table of 2 ** (32 - `shift`). Fibonacci hashing keeps neighbouring keys apart, so a dense
 * range has next to no collisions. It would leave some wide strides in clusters, so each stretch of keys as long as
 * the table starts at a place of its own.
 */
export function spread(key: number, shift: number): number {
  const stretch = Math.imul(key >>> (32 - shift), 0x85ebca6b)
  return (Math.imul(key, GOLDEN_RATIO) + Math.imul(stretch ^ (stretch >>> 15), 0xc2b2ae35)) >>> shift
}
