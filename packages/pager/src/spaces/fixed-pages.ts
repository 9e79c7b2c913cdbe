/** The pages at which every space sees fixed frames. They have no entry in any page table. */
import type { FixedFrames } from '../options.ts'
import { NONE } from '../page-table.ts'

export class FixedPages {
  private readonly runs: { first: number; end: number; frame: number }[] = []

  constructor(fixed: readonly FixedFrames[], pageSize: number) {
    for (const { frame, count, address } of fixed) {
      if (address !== undefined) this.runs.push({ first: address / pageSize, end: address / pageSize + count, frame })
    }
    this.runs.sort((a, b) => a.first - b.first)
  }

  frameOf(page: number): number {
    for (const run of this.runs) if (page >= run.first && page < run.end) return run.frame + page - run.first
    return NONE
  }

  /** The runs of pages from `first` up to `end` that are not fixed. */
  without(first: number, end: number): [first: number, end: number][] {
    const rest: [number, number][] = []
    let next = first
    for (const run of this.runs) {
      if (next < Math.min(run.first, end)) rest.push([next, Math.min(run.first, end)])
      next = Math.max(next, run.end)
    }
    if (next < end) rest.push([next, end])
    return rest
  }
}
