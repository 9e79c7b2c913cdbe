export interface Ranked {
  /** Lower comes out first. */
  readonly rank: number
  /** These two are the heap's to set. */
  order: number
  index: number
}

/** A binary heap from which any entry can be removed. Entries of equal rank come out in the order they went in. */
export class MinHeap<Entry extends Ranked> {
  /** In no useful order, but for the first. */
  readonly entries: Entry[] = []
  private count = 0

  get first(): Entry | undefined {
    return this.entries.length > 0 ? this.entries[0] : undefined
  }

  add(entry: Entry): Entry {
    entry.order = this.count++
    entry.index = this.entries.length
    this.entries.push(entry)
    this.rise(entry)
    return entry
  }

  remove(entry: Entry): void {
    const last = this.entries.pop() as Entry
    if (last === entry) return
    last.index = entry.index
    this.entries[last.index] = last
    this.rise(last)
    this.sink(last)
  }

  private rise(entry: Entry): void {
    while (entry.index > 0) {
      const parent = this.entries[(entry.index - 1) >> 1]
      if (precedes(parent, entry)) return
      this.swap(parent, entry)
    }
  }

  private sink(entry: Entry): void {
    const { entries } = this
    for (let left = 2 * entry.index + 1; left < entries.length; left = 2 * entry.index + 1) {
      const right = left + 1
      const child = entries[right < entries.length && precedes(entries[right], entries[left]) ? right : left]
      if (precedes(entry, child)) return
      this.swap(child, entry)
    }
  }

  private swap(one: Entry, other: Entry): void {
    const { index } = one
    one.index = other.index
    other.index = index
    this.entries[one.index] = one
    this.entries[other.index] = other
  }
}

function precedes(one: Ranked, other: Ranked): boolean {
  return one.rank < other.rank || (one.rank === other.rank && one.order < other.order)
}
