import { NONE, type Run } from './pages.ts'

/** A set of page numbers, kept as runs, so that its cost depends on how many runs it has and not on their length. */
export class PageSet {
  /** The first page and the end of each run, in order. A page is in the set if an odd number lie at or below it. */
  private readonly edges: number[] = []
  /** The run that `has` found last. */
  private recentFirst = 0
  private recentEnd = 0

  constructor(first = 0, end = first) {
    this.add(first, end)
  }

  get size(): number {
    return this.edges.reduce((sum, edge, index) => sum + (index % 2 === 0 ? -edge : edge), 0)
  }

  has(page: number): boolean {
    return (page >= this.recentFirst && page < this.recentEnd) || this.search(page)
  }

  /** Whether any page from `first` up to `end` is in the set. */
  hasAny(first: number, end: number): boolean {
    const rank = this.rank(first)
    return first < end && (rank % 2 === 1 || this.edges[rank] < end)
  }

  hasAll(first: number, end: number): boolean {
    return this.has(first) && end <= this.recentEnd
  }

  add(first: number, end: number): void {
    this.assign(first, end, 1)
  }

  delete(first: number, end: number): void {
    this.assign(first, end, 0)
  }

  /** Removes the lowest run of `count` pages, and returns its first page; -1 if there is none. */
  take(count: number): number {
    const { edges } = this
    for (let index = 0; index < edges.length; index += 2) {
      const first = edges[index]
      if (edges[index + 1] - first < count) continue
      this.delete(first, first + count)
      return first
    }
    return NONE
  }

  /** The runs of pages from `first` up to `end` that are in the set. */
  runs(first: number, end: number): Run[] {
    return this.select(first, end, 1)
  }

  /** The runs of those that are not. */
  gaps(first: number, end: number): Run[] {
    return this.select(first, end, 0)
  }

  private select(first: number, end: number, parity: number): Run[] {
    const runs: Run[] = []
    for (let from = first, rank = this.rank(first); from < end; rank++) {
      const to = Math.min(this.edges[rank] ?? end, end)
      if (rank % 2 === parity) runs.push([from, to])
      from = to
    }
    return runs
  }

  /** Replaces the edges within the range by one at each end of it where the pages outside differ. */
  private assign(first: number, end: number, parity: number): void {
    if (first >= end) return
    const low = this.rank(first - 1)
    const high = this.rank(end)
    const edges = low % 2 === parity ? [] : [first]
    if (high % 2 !== parity) edges.push(end)
    this.edges.splice(low, high - low, ...edges)
    this.recentEnd = 0
  }

  private search(page: number): boolean {
    const rank = this.rank(page)
    if (rank % 2 === 0) return false
    this.recentFirst = this.edges[rank - 1]
    this.recentEnd = this.edges[rank]
    return true
  }

  /** How many edges lie at or below `page`. */
  private rank(page: number): number {
    let low = 0
    let high = this.edges.length
    while (low < high) {
      const middle = (low + high) >> 1
      if (this.edges[middle] <= page) low = middle + 1
      else high = middle
    }
    return low
  }
}
