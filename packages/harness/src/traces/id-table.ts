/**
 * Maps the keys of a trace's live blocks (its own ids, or addresses) to dense ids. A `Map` would take five times
 * the memory, and stops at 2^24 entries.
 *
 *   buckets   the dense id of each key, by linear probing; 0 is an empty bucket
 *   high, low the key of each dense id
 *
 * The hash is salted anew for each table, so no choice of keys makes it slow. The ids do not depend on the salt.
 */
import { FIRST_CAPACITY, grown } from './columns.ts'
import type { Word } from './word.ts'

const MAX_LOAD = 0.7
const GROWTH = 4

export class IdTable {
  private buckets = new Uint32Array(FIRST_CAPACITY)
  private high = new Uint32Array(FIRST_CAPACITY)
  private low = new Uint32Array(FIRST_CAPACITY)
  private size = 0
  private readonly salt = (Math.random() * 2 ** 32) | 0

  /** The id of `key`, or 0. */
  get(key: Word): number {
    return this.buckets[this.find(key.high, key.low)]
  }

  /** Gives `key` the id, and returns the one that it had, or 0. */
  set({ high, low }: Word, id: number): number {
    if (this.size > this.buckets.length * MAX_LOAD) this.rehash()
    while (id >= this.low.length) {
      this.high = grown(this.high)
      this.low = grown(this.low)
    }
    const bucket = this.find(high, low)
    const previous = this.buckets[bucket]
    if (previous === 0) this.size++
    this.buckets[bucket] = id
    // Most keys fit in 32 bits, and then this array is never written, and takes no memory.
    if (this.high[id] !== high) this.high[id] = high
    this.low[id] = low
    return previous
  }

  /** Forgets `key`, and returns the id that it had, or 0. */
  delete(key: Word): number {
    const { buckets } = this
    const mask = buckets.length - 1
    let hole = this.find(key.high, key.low)
    const id = buckets[hole]
    if (id === 0) return 0
    // Later entries of the run move back into the hole, unless that would put them before their home.
    for (let bucket = (hole + 1) & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const other = buckets[bucket]
      const displacement = (bucket - this.hash(this.high[other], this.low[other])) & mask
      if (displacement < ((bucket - hole) & mask)) continue
      buckets[hole] = other
      hole = bucket
    }
    buckets[hole] = 0
    this.size--
    return id
  }

  /** The bucket that holds the key, or the empty one where it belongs. */
  private find(high: number, low: number): number {
    const mask = this.buckets.length - 1
    for (let bucket = this.hash(high, low) & mask; ; bucket = (bucket + 1) & mask) {
      const id = this.buckets[bucket]
      if (id === 0 || (this.low[id] === low && this.high[id] === high)) return bucket
    }
  }

  private hash(high: number, low: number): number {
    return mix(mix(high ^ this.salt) ^ low)
  }

  private rehash(): void {
    const old = this.buckets
    this.buckets = new Uint32Array(old.length * GROWTH)
    for (let bucket = 0; bucket < old.length; bucket++) {
      const id = old[bucket]
      if (id !== 0) this.buckets[this.find(this.high[id], this.low[id])] = id
    }
  }
}

/** The finaliser of MurmurHash3: each bit of the result depends on every bit of `value`. */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b)
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
  return bits ^ (bits >>> 16)
}
