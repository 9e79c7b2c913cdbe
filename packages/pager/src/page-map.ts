/**
 * A 32-bit entry for each page, 0 unless it is set: a hash table, with linear probing, of leaves of four pages.
 *
 *   ┌───────────────────┬───────┬───────┬───────┬───────┐
 *   │ leaf's number + 1 │ entry │ entry │ entry │ entry │
 *   └───────────────────┴───────┴───────┴───────┴───────┘
 *   0                   1                               5
 *
 * A leaf exists only while one of its entries is set. Leaves are small so that a page with no neighbour costs
 * little, and they lie in the table itself so that a lookup reads one place.
 */
import { spread } from './hash.ts'

const LEAF_BITS = 2
const LEAF_PAGES = 1 << LEAF_BITS
const LEAF_WORDS = 1 + LEAF_PAGES
const LEAST_BUCKETS = 16
/** The table doubles when it is fuller than the first share, and shrinks when it is emptier than the second. */
const MOST_LOAD = 0.8
const LEAST_LOAD = 0.0625

export class PageMap {
  private words = new Int32Array(LEAST_BUCKETS * LEAF_WORDS)
  private buckets = LEAST_BUCKETS
  private leaves = 0
  /** A fault asks many things of one page, so the last search is kept at hand until leaves move. */
  private lastKey = 0
  private lastAt = 0

  get(page: number): number {
    // A bucket that is empty holds only zeros.
    return this.words[this.find(keyOf(page)) + 1 + (page & (LEAF_PAGES - 1))]
  }

  set(page: number, entry: number): void {
    const { words } = this
    const at = this.find(keyOf(page))
    words[at + 1 + (page & (LEAF_PAGES - 1))] = entry
    if (words[at] === 0) {
      if (entry === 0) return
      words[at] = keyOf(page)
      if (++this.leaves > MOST_LOAD * this.buckets) this.rehash(2 * this.buckets)
    } else if ((words[at + 1] | words[at + 2] | words[at + 3] | words[at + 4]) === 0) {
      this.remove(at / LEAF_WORDS)
      if (--this.leaves < LEAST_LOAD * this.buckets && this.buckets > 4 * LEAST_BUCKETS) this.rehash(this.buckets / 4)
    }
  }

  /** Visits in order the pages from `first` up to `end` that have an entry. A vast, empty range costs nothing. */
  visit(visit: (page: number) => void, first: number, end: number): void {
    const visitRange = (from: number, to: number): void => {
      for (let page = from; page < to; page++) if (this.get(page) !== 0) visit(page)
    }
    if (end - first <= LEAF_PAGES * this.buckets) visitRange(first, end)
    else {
      for (const key of this.keysFrom(keyOf(first), keyOf(end - 1))) {
        visitRange(Math.max(first, (key - 1) * LEAF_PAGES), Math.min(end, key * LEAF_PAGES))
      }
    }
  }

  private keysFrom(lowest: number, highest: number): Int32Array {
    const { words } = this
    const keys: number[] = []
    for (let at = 0; at < words.length; at += LEAF_WORDS) {
      if (words[at] >= lowest && words[at] <= highest) keys.push(words[at])
    }
    return new Int32Array(keys).sort()
  }

  /** Where the leaf with `key` is, or where it would go. */
  private find(key: number): number {
    if (key === this.lastKey) return this.lastAt
    const { words } = this
    let bucket = this.homeOf(key)
    while (words[bucket * LEAF_WORDS] !== key && words[bucket * LEAF_WORDS] !== 0) {
      bucket = (bucket + 1) & (this.buckets - 1)
    }
    this.lastKey = key
    this.lastAt = bucket * LEAF_WORDS
    return this.lastAt
  }

  private homeOf(key: number): number {
    return spread(key, Math.clz32(this.buckets - 1))
  }

  /** Empties a bucket, and moves back the leaves that a search would no longer reach. */
  private remove(bucket: number): void {
    const { words } = this
    const mask = this.buckets - 1
    let gap = bucket
    this.lastKey = 0
    for (let next = (gap + 1) & mask; words[next * LEAF_WORDS] !== 0; next = (next + 1) & mask) {
      if (((next - this.homeOf(words[next * LEAF_WORDS])) & mask) < ((next - gap) & mask)) continue
      copyLeaf(words, gap * LEAF_WORDS, words, next * LEAF_WORDS)
      gap = next
    }
    for (let word = 0; word < LEAF_WORDS; word++) words[gap * LEAF_WORDS + word] = 0
  }

  private rehash(buckets: number): void {
    const old = this.words
    this.words = new Int32Array(buckets * LEAF_WORDS)
    this.buckets = buckets
    this.lastKey = 0
    for (let at = 0; at < old.length; at += LEAF_WORDS) {
      if (old[at] !== 0) copyLeaf(this.words, this.find(old[at]), old, at)
    }
  }
}

function keyOf(page: number): number {
  return (page >>> LEAF_BITS) + 1
}

function copyLeaf(target: Int32Array, to: number, source: Int32Array, from: number): void {
  for (let word = 0; word < LEAF_WORDS; word++) target[to + word] = source[from + word]
}
