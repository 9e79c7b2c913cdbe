/**
 * Extendible hashing. A key's hash gives it a position, and a bucket of depth d has the keys whose positions start with
 * the same d bits. The directory has an entry for each prefix of the greatest depth:
 *
 *   prefix   00   01   10   11
 *   bucket    0    2    1    1      buckets 0 and 2 have depth 2, and bucket 1 has depth 1
 */

export const POSITION_BITS = 30
export const POSITIONS = 1 << POSITION_BITS

/**
 * Evenly filled buckets would all split at about the same time, and the table would swing between half full and full.
 * This makes the lowest positions twice as likely as the highest, so that it stays about two thirds full.
 */
export function positionOf(hash: number): number {
  const even = hash >>> (32 - POSITION_BITS)
  return (even * (2 / 3 + even * (1 / 3 / POSITIONS))) | 0
}

/** How many positions a bucket of this depth has. */
export function spanOf(depth: number): number {
  return POSITIONS >> depth
}

export class Directory {
  private buckets = new Int32Array(1)
  private shift = POSITION_BITS
  private highest = 0
  private readonly unused: number[] = []

  bucketAt(position: number): number {
    return this.buckets[position >> this.shift]
  }

  /** Makes room for buckets of this depth. Only numbers are copied, so it is quick even for a large table. */
  deepen(depth: number): void {
    if (depth <= POSITION_BITS - this.shift) return
    const old = this.buckets
    const doubled = new Int32Array(2 * old.length)
    for (let index = 0; index < doubled.length; index++) doubled[index] = old[index >> 1]
    this.buckets = doubled
    this.shift--
  }

  /** Gives `bucket` the positions that share their first `depth` bits with `position`. */
  assign(position: number, depth: number, bucket: number): void {
    const span = spanOf(depth)
    const first = (position & -span) >> this.shift
    this.buckets.fill(bucket, first, first + (span >> this.shift))
  }

  takeNumber(): number {
    return this.unused.pop() ?? ++this.highest
  }

  returnNumber(bucket: number): void {
    this.unused.push(bucket)
  }
}
