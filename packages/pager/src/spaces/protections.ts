/** What is allowed on each page of a space, as steps: a vast range costs no more than a page does. */
import { READ, WRITE } from './accessors.ts'

export class Protections {
  /** From `starts[i]` up to the next start, `allowed[i]` holds. Neighbours differ. */
  private readonly starts = [0]
  private readonly allowed = [READ | WRITE]

  at(page: number): number {
    return this.allowed[this.stepOf(page)]
  }

  /** The first page from `first` up to `end` that does not allow `need`, or `end`. */
  firstDenied(first: number, end: number, need: number): number {
    const { starts, allowed } = this
    for (let step = this.stepOf(first); step < starts.length && starts[step] < end; step++) {
      if ((allowed[step] & need) === 0) return Math.max(first, starts[step])
    }
    return end
  }

  set(first: number, end: number, allowed: number): void {
    if (first === end) return
    const from = first === 0 ? 0 : this.stepOf(first - 1) + 1
    const last = this.stepOf(end)
    const steps = [
      ...(from > 0 && this.allowed[from - 1] === allowed ? [] : [[first, allowed]]),
      ...(this.allowed[last] === allowed ? [] : [[end, this.allowed[last]]]),
    ]
    this.starts.splice(from, last + 1 - from, ...steps.map((step) => step[0]))
    this.allowed.splice(from, last + 1 - from, ...steps.map((step) => step[1]))
  }

  private stepOf(page: number): number {
    let low = 0
    let high = this.starts.length - 1
    while (low < high) {
      const middle = (low + high + 1) >>> 1
      if (this.starts[middle] <= page) low = middle
      else high = middle - 1
    }
    return low
  }
}
