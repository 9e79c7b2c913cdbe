/**
 * A small number for every page, kept as steps, so that a vast range costs no more than a page does.
 *
 * Steps are in order, and neighbours differ. They lie in chunks of bounded length, so that a change moves few of
 * them, however many there are. The first starts at page -1, and stays.
 */
const MOST_PER_CHUNK = 256

/** From `starts[i]` up to the next start, the number is `values[i]`. */
interface Chunk {
  readonly starts: number[]
  readonly values: number[]
}

export class Steps {
  private readonly chunks: Chunk[]
  /** The first start of each chunk. */
  private readonly firsts = [-1]
  /** The step that was last looked for: its place, its first and last page, and its number. */
  private chunk = 0
  private index = 0
  private first = 0
  private last = -1
  private value = 0

  constructor(initial: number) {
    this.chunks = [{ starts: [-1], values: [initial] }]
  }

  at(page: number): number {
    if (page < this.first || page > this.last) this.seek(page)
    return this.value
  }

  /** Where the step of `page` ends, or `limit` if that is sooner. */
  endOf(page: number, limit: number): number {
    this.at(page)
    return Math.min(limit, this.last + 1)
  }

  /** The runs of pages from `first` up to `end` whose number is `value`. */
  runsOf(value: number, first: number, end: number): [first: number, end: number][] {
    const runs: [number, number][] = []
    for (let page = first; page < end; page = this.endOf(page, end)) {
      if (this.at(page) === value) runs.push([page, this.endOf(page, end)])
    }
    return runs
  }

  set(first: number, end: number, value: number): void {
    if (first === end) return
    const after = this.at(end)
    for (this.seek(end); this.first >= first; this.seek(end)) this.removeFound()
    if (this.value !== value) this.insert(first, value)
    if (after !== value) this.insert(end, after)
    this.seek(first)
  }

  private seek(page: number): void {
    this.chunk = lastUpTo(this.firsts, page)
    const { starts, values } = this.chunks[this.chunk]
    this.index = lastUpTo(starts, page)
    this.first = starts[this.index]
    this.value = values[this.index]
    if (this.index + 1 < starts.length) this.last = starts[this.index + 1] - 1
    else this.last = this.chunk + 1 < this.firsts.length ? this.firsts[this.chunk + 1] - 1 : Number.POSITIVE_INFINITY
  }

  private removeFound(): void {
    const { starts, values } = this.chunks[this.chunk]
    starts.splice(this.index, 1)
    values.splice(this.index, 1)
    if (starts.length > 0) this.firsts[this.chunk] = starts[0]
    else for (const list of [this.chunks, this.firsts]) list.splice(this.chunk, 1)
  }

  private insert(start: number, value: number): void {
    this.seek(start)
    const { starts, values } = this.chunks[this.chunk]
    starts.splice(this.index + 1, 0, start)
    values.splice(this.index + 1, 0, value)
    if (starts.length <= MOST_PER_CHUNK) return
    const upper = { starts: starts.splice(MOST_PER_CHUNK / 2), values: values.splice(MOST_PER_CHUNK / 2) }
    this.chunks.splice(this.chunk + 1, 0, upper)
    this.firsts.splice(this.chunk + 1, 0, upper.starts[0])
  }
}

/** The index of the last of `sorted` that is at most `value`. */
function lastUpTo(sorted: readonly number[], value: number): number {
  let low = 0
  for (let high = sorted.length - 1; low < high; ) {
    const middle = (low + high + 1) >>> 1
    if (sorted[middle] <= value) low = middle
    else high = middle - 1
  }
  return low
}
