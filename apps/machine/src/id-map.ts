const FIRST_BUCKETS = 8

interface Entry<T> {
  readonly id: number
  readonly value: T
  next: Entry<T> | undefined
}

/**
 * A hash table for ids that are counted up from 0. A `Map` whose keys come and go rebuilds itself every few deletions,
 * which would cost half as much again as the scheduler's whole spawn and join.
 */
export class IdMap<T> {
  size = 0
  /** A power of two of chains, by the low bits of an id. */
  private buckets = new Array<Entry<T> | undefined>(FIRST_BUCKETS).fill(undefined)

  get(id: number): T | undefined {
    let entry = this.buckets[id & (this.buckets.length - 1)]
    while (entry !== undefined && entry.id !== id) entry = entry.next
    return entry?.value
  }

  /** `id` must not be in the table. */
  add(id: number, value: T): void {
    if (this.size++ === this.buckets.length) this.grow()
    this.link({ id, value, next: undefined })
  }

  /** `id` must be in the table. */
  delete(id: number): void {
    const bucket = id & (this.buckets.length - 1)
    let previous: Entry<T> | undefined
    let entry = this.buckets[bucket] as Entry<T>
    for (; entry.id !== id; entry = entry.next as Entry<T>) previous = entry
    if (previous) previous.next = entry.next
    else this.buckets[bucket] = entry.next
    this.size--
  }

  /** In the order of their ids. */
  values(): T[] {
    return this.entries()
      .sort((a, b) => a.id - b.id)
      .map(({ value }) => value)
  }

  private entries(): Entry<T>[] {
    const entries: Entry<T>[] = []
    for (const first of this.buckets) for (let entry = first; entry; entry = entry.next) entries.push(entry)
    return entries
  }

  private link(entry: Entry<T>): void {
    const bucket = entry.id & (this.buckets.length - 1)
    entry.next = this.buckets[bucket]
    this.buckets[bucket] = entry
  }

  private grow(): void {
    const entries = this.entries()
    this.buckets = new Array(2 * this.buckets.length).fill(undefined)
    for (const entry of entries) this.link(entry)
  }
}
