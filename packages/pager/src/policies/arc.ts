/**
 * ARC, the adaptive replacement cache (Megiddo and Modha, 2003). Four queues in order of last use:
 *
 *   new page → recent (T1) ── hit ──→ frequent (T2) ← a ghost that is loaded again
 *                 │ evicted              │ evicted
 *              recentGhosts (B1)      frequentGhosts (B2)
 *
 * A fault on a ghost shows that its side was too short, and moves `recentTarget` (p) in that side's favour.
 *
 * Invariants:
 * 1. T1 and B1 together hold at most `frames` pages.
 * 2. All four together hold at most twice that.
 */
import type { EvictionPolicy, Evictor } from '../policy.ts'
import { Ghosts } from './ghosts.ts'
import { NONE, Queue } from './queue.ts'
import { Reuses } from './reuses.ts'

class Arc implements Evictor {
  private readonly recent: Queue
  private readonly frequent: Queue
  private readonly recentGhosts: Queue
  private readonly frequentGhosts: Queue
  private readonly ghosts: Ghosts
  private readonly pages: Float64Array
  private readonly reuses: Reuses
  private readonly frames: number
  private recentTarget = 0
  /** The ghost that `victim` has adapted to, so that one fault adapts once, however many calls it takes. */
  private adaptedTo = NONE

  constructor(frames: number) {
    this.frames = frames
    this.recent = new Queue(frames)
    this.frequent = new Queue(frames)
    this.recentGhosts = new Queue(2 * frames)
    this.frequentGhosts = new Queue(2 * frames)
    this.ghosts = new Ghosts(2 * frames)
    this.pages = new Float64Array(frames)
    this.reuses = new Reuses(frames)
  }

  load(frame: number, page: number): void {
    const { recent, frequent, recentGhosts, frequentGhosts, frames } = this
    this.pages[frame] = page
    this.reuses.load(frame, page)
    const ghost = this.ghosts.find(page)
    if (ghost === NONE) recent.push(frame)
    else {
      this.adapt(ghost)
      this.forget(ghost)
      frequent.push(frame)
    }
    if (recent.size + recentGhosts.size > frames) this.forget(recentGhosts.oldest())
    const known = recent.size + frequent.size + recentGhosts.size + frequentGhosts.size
    if (known > 2 * frames) this.forget(frequentGhosts.oldest())
  }

  hit(frame: number): void {
    if (this.reuses.hit(frame)) this.makeFrequent(frame)
  }

  victim(page: number, evictable: (frame: number) => boolean): number {
    const { recent, frequent } = this
    const ghost = this.ghosts.find(page)
    if (ghost !== NONE) this.adapt(ghost)
    const winsTie = ghost !== NONE && this.frequentGhosts.has(ghost)
    let fromRecent = recent.size > this.recentTarget || (winsTie && recent.size === this.recentTarget)
    // A pinned page is in use, which counts as a hit. The other side is tried next, as this one may be all pinned.
    for (; ; fromRecent = !fromRecent) {
      const frame = (fromRecent ? recent : frequent).oldest()
      if (frame === NONE) continue
      if (evictable(frame)) return frame
      this.makeFrequent(frame)
    }
  }

  remove(frame: number, evicted: boolean): void {
    const queue = this.queueOf(frame)
    const history = queue === this.recent ? this.recentGhosts : this.frequentGhosts
    queue.remove(frame)
    if (evicted) history.push(this.ghosts.remember(this.pages[frame]))
  }

  private makeFrequent(frame: number): void {
    this.queueOf(frame).remove(frame)
    this.frequent.push(frame)
  }

  private queueOf(frame: number): Queue {
    return this.recent.has(frame) ? this.recent : this.frequent
  }

  private adapt(ghost: number): void {
    if (ghost === this.adaptedTo) return
    this.adaptedTo = ghost
    const { recentGhosts, frequentGhosts } = this
    this.recentTarget = recentGhosts.has(ghost)
      ? Math.min(this.frames, this.recentTarget + step(recentGhosts, frequentGhosts))
      : Math.max(0, this.recentTarget - step(frequentGhosts, recentGhosts))
  }

  private forget(ghost: number): void {
    const history = this.recentGhosts.has(ghost) ? this.recentGhosts : this.frequentGhosts
    history.remove(ghost)
    this.ghosts.forget(ghost)
    if (ghost === this.adaptedTo) this.adaptedTo = NONE
  }
}

/** A ghost found in the shorter history says more, and moves the target further. */
function step(found: Queue, other: Queue): number {
  return Math.max(1, Math.floor(other.size / found.size))
}

/** Divides memory between pages used once and pages used again, and learns the division from its own mistakes. */
export const arc: EvictionPolicy = { name: 'arc', create: (frames) => new Arc(frames) }
