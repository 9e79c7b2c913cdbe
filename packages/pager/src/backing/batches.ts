/**
 * Chooses the dirty frames that are written back with a victim, since a call of the store costs more than a page.
 *
 * In a scan, those are the pages that follow the victim's, which can then be read back together. Otherwise they are
 * the ones that became dirty next after it, and so are likely to be the next victims, whatever the policy. Batches
 * grow while most of their pages stay clean, and shrink when they do not.
 */
import type { Frames } from '../frames.ts'
import type { Settings } from '../options.ts'
import { NONE } from '../page-table.ts'

/** So many dirty pages in a row are taken for a scan. */
const LEAST_SCAN = 4
/** When swap has no two slots side by side for a batch, this many victims go alone before it is asked again. */
const PAUSE = 16

export class Batches {
  private size = 1
  private chosen = 0
  private pause = 0
  private dirtiedAgain = 0
  private readonly limit: number
  /** Under the other placements, a victim is whatever is in the way, and so tells nothing of the next. */
  private readonly foreseeable: boolean

  constructor(
    { writeCluster, placement }: Settings,
    private readonly frames: Frames,
  ) {
    this.limit = writeCluster
    this.foreseeable = placement === 'any'
  }

  /** The batch that starts with `victim`. */
  choose(victim: number): number[] {
    let batch = this.nextInSpace(victim)
    if (this.foreseeable && batch.length < Math.min(LEAST_SCAN, this.size)) batch = this.nextDirtied(victim)
    this.chosen = batch.length
    return batch
  }

  /** Told how much of the last batch swap had a place for. */
  record(written: number): void {
    const wasted = this.frames.dirtiedAgain - this.dirtiedAgain
    this.dirtiedAgain = this.frames.dirtiedAgain
    this.pause = written === 1 && this.chosen > 1 ? PAUSE : Math.max(0, this.pause - 1)
    if (this.pause > 0) this.size = 1
    else if (2 * wasted > written) this.size = Math.max(1, this.size >> 1)
    else this.size = Math.min(this.limit, Math.max(2 * written, this.size >> 1))
  }

  private nextInSpace(victim: number): number[] {
    const table = this.frames.tableOf(victim)
    const page = this.frames.pages[victim]
    const batch = [victim]
    while (batch.length < this.size) {
      const frame = table.frameOf(page + batch.length)
      if (frame === NONE || !this.frames.dirty.has(frame) || !this.canJoin(frame)) break
      batch.push(frame)
    }
    return batch
  }

  private nextDirtied(victim: number): number[] {
    const { dirty } = this.frames
    const batch = [victim]
    for (let frame = dirty.after(victim), left = this.size - 1; frame !== NONE && left > 0; left--) {
      if (this.canJoin(frame)) batch.push(frame)
      frame = dirty.after(frame)
    }
    return batch
  }

  private canJoin(frame: number): boolean {
    const { frames } = this
    return frames.pins[frame] === 0 && frames.tableOf(frame).backing.takesRoom && !frames.isZero(frame)
  }
}
