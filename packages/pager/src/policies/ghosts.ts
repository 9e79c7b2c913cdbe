import { NONE } from './queue.ts'

/**
 * Pages that have left memory and are still remembered. Each has a number, its *ghost*, from 0 to `capacity` - 1,
 * by which a policy keeps it in a `Queue`.
 *
 * A hash table with chains. Links hold a ghost plus one, so that 0 ends a chain and a new table needs no filling.
 * Ghosts that were forgotten are chained in the same way, and used again first.
 */
export class Ghosts {
  private readonly pages: Float64Array
  private readonly links: Int32Array
  private readonly buckets: Int32Array
  private readonly shift: number
  private unused = 0
  private spare = 0

  constructor(capacity: number) {
    this.pages = new Float64Array(capacity)
    this.links = new Int32Array(capacity)
    this.shift = Math.clz32(Math.max(1, capacity - 1))
    this.buckets = new Int32Array(2 ** (32 - this.shift))
  }

  /** The ghost of `page`, or `NONE`. */
  find(page: number): number {
    let ghost = this.buckets[this.bucketOf(page)] - 1
    while (ghost !== NONE && this.pages[ghost] !== page) ghost = this.links[ghost] - 1
    return ghost
  }

  /** Gives a ghost to `page`, which has none. There must be room. */
  remember(page: number): number {
    let ghost = this.spare - 1
    if (ghost === NONE) ghost = this.unused++
    else this.spare = this.links[ghost]
    const bucket = this.bucketOf(page)
    this.pages[ghost] = page
    this.links[ghost] = this.buckets[bucket]
    this.buckets[bucket] = ghost + 1
    return ghost
  }

  forget(ghost: number): void {
    const { links, buckets } = this
    const bucket = this.bucketOf(this.pages[ghost])
    let before = buckets[bucket] - 1
    if (before === ghost) buckets[bucket] = links[ghost]
    else {
      while (links[before] !== ghost + 1) before = links[before] - 1
      links[before] = links[ghost]
    }
    links[ghost] = this.spare
    this.spare = ghost + 1
  }

  /** Mixes both halves of `page`: the same page of two spaces differs in the upper half alone. */
  private bucketOf(page: number): number {
    const mixed = Math.imul(page ^ Math.imul(page / 2 ** 32, 0x85ebca6b), 0x9e3779b1)
    return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> this.shift
  }
}
