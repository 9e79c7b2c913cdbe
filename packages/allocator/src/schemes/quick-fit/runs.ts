/**
 * A *run* is a single of `fast`'s, cut into blocks of one class. No block starts in the cell where the run ends,
 * since the next run may start there.
 */
import { dissolve } from '../fast/reclaim.ts'
import { ownerOf } from '../fast/span-map.ts'
import { vacate } from '../fast/spans.ts'
import type { State } from '../fast/state.ts'
import { SHAPE, SIZE, UNIT, UNSHAPED } from '../fast/table.ts'
import { runSize, STEP, sizeOfClass } from './classes.ts'
import { CELL_STEPS, LIVE_BITS, type Tables } from './tables.ts'

export const STEP_UNITS = STEP / UNIT

/** The last block of the run at `run`, whose blocks have `size`. */
export function lastBlock(run: number, size: number): number {
  const length = runSize(size)
  if (length === size) return run
  const limit = (run + length) & -CELL_STEPS
  return limit - 1 - ((limit - 1 - run) % size)
}

/** Gives runs back to the spans that they were cut from, as `Tables.filter` comes upon their free blocks. */
export class Sweeper {
  /** How much the steps that the heap holds have fallen by. */
  released = 0
  /** A run goes if no more than this many halves of it are live: 0, 1 or 2. Its live blocks become `fast`'s own. */
  private halves = 0
  private lastKept = 0

  constructor(
    private readonly spans: State,
    private readonly tables: Tables,
  ) {}

  sweep(from: number, to: number, halves: number): number {
    this.halves = halves
    this.released = 0
    this.lastKept = 0
    for (let sizeClass = from; sizeClass < to; sizeClass++) this.tables.filter(sizeClass, this)
    return this.released
  }

  keeps(block: number): boolean {
    const { spans, tables } = this
    const run = tables.runAt(block)
    if (run === this.lastKept) return true
    const size = sizeOfClass(tables.classAt(block))
    const last = lastBlock(run, size)
    const most = (runSize(size) * this.halves) >> 1
    let live = 0
    for (let step = run & -CELL_STEPS; step <= last && live <= most; step += CELL_STEPS) {
      for (let bits = tables.cellAt(step) & LIVE_BITS; bits !== 0 && live <= most; bits &= bits - 1) live += size
    }
    if (live > most) {
      this.lastKept = run
      return true
    }
    const span = ownerOf(spans, run * STEP_UNITS)
    this.released += spans.table[span + SIZE] / STEP_UNITS - live
    if (live === 0) vacate(spans, span)
    else this.dissolve(span, run, last, size)
    tables.leaveRun(run, last)
    return false
  }

  private dissolve(span: number, run: number, last: number, size: number): void {
    const isLive = (slot: number): boolean =>
      run + slot * size <= last && this.tables.liveClassAt(run + slot * size) >= 0
    this.spans.table[span + SHAPE] = UNSHAPED
    dissolve(this.spans, span, size * STEP_UNITS, isLive)
  }
}
