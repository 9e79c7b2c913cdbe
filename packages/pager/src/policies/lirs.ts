/**
 * LIRS (Jiang and Zhang, 2002). Pages whose last two uses were close are *hot* (LIR in the paper), and hold nearly
 * all frames. The rest are *cold* (HIR), and are evicted first.
 *
 *   stack   bottom │ hot · ghost · cold · hot · ghost · hot │ top     in order of last use
 *   cold    oldest │ cold · cold │ newest                             the next victims
 *
 * A cold page or a ghost that is used while it is still in the stack was reused sooner than the hot page at the
 * bottom, and takes its place. In `stack`, a frame is its own number, and a ghost is `frames` plus its number.
 *
 * Invariants:
 * 1. Every hot page is in the stack, and the bottom of the stack is hot.
 * 2. A loaded frame is hot, or in `cold`.
 * 3. `history` holds the ghosts of the stack in the order of their eviction. The paper has no bound on them; ours is
 *    `GHOSTS_PER_FRAME`, but at least `LEAST_GHOSTS`.
 */
import type { EvictionPolicy, Evictor } from '../policy.ts'
import { Ghosts } from './ghosts.ts'
import { NONE, Queue } from './queue.ts'
import { Reuses } from './reuses.ts'

const COLD_SHARE = 0.01
const LEAST_COLD = 2
const GHOSTS_PER_FRAME = 2
const LEAST_GHOSTS = 2 ** 16
/** Scans that starve each other are given more cold frames, up to this share. */
const MOST_COLD_SHARE = 0.125

class Lirs implements Evictor {
  private readonly stack: Queue
  private readonly cold: Queue
  private readonly history: Queue
  private readonly ghosts: Ghosts
  private readonly pages: Float64Array
  private readonly reuses: Reuses
  private readonly frames: number
  private readonly mostGhosts: number
  private hotTarget: number
  private hotCount = 0
  private lastUsed = NONE

  constructor(frames: number) {
    this.frames = frames
    this.hotTarget = Math.max(0, frames - Math.max(LEAST_COLD, Math.floor(frames * COLD_SHARE)))
    this.mostGhosts = Math.max(LEAST_GHOSTS, frames * GHOSTS_PER_FRAME)
    this.stack = new Queue(frames + this.mostGhosts)
    this.cold = new Queue(frames)
    this.history = new Queue(this.mostGhosts)
    this.ghosts = new Ghosts(this.mostGhosts)
    this.pages = new Float64Array(frames)
    this.reuses = new Reuses(frames)
  }

  load(frame: number, page: number): void {
    this.pages[frame] = page
    this.lastUsed = frame
    const ghost = this.ghosts.find(page)
    if (ghost !== NONE) this.forget(ghost)
    this.stack.push(frame)
    const starved = this.reuses.isStarved(page)
    this.reuses.load(frame, page)
    if (starved && this.hotTarget - 1 >= this.frames * (1 - MOST_COLD_SHARE)) {
      this.cold.push(frame)
      if (this.hotCount > --this.hotTarget) this.demoteBottom()
    } else if (ghost !== NONE || this.hotCount < this.hotTarget) this.addHot()
    else this.cold.push(frame)
    this.prune()
  }

  hit(frame: number): void {
    // A run of accesses to one page is one use, as in the authors' simulator.
    if (frame === this.lastUsed) return
    this.lastUsed = frame
    if (!this.reuses.hit(frame)) {
      if (this.cold.has(frame)) this.cold.requeue(frame)
    } else if (!this.cold.has(frame)) this.stack.requeue(frame)
    else if (this.stack.has(frame)) this.promote(frame)
    else {
      this.stack.push(frame)
      this.cold.requeue(frame)
    }
    this.prune()
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    for (; ; this.prune()) {
      const frame = this.cold.oldest()
      if (frame === NONE) this.demoteBottom()
      else if (evictable(frame)) return frame
      // A pinned page is in use. As a hot page, it is out of the way until it has sunk through the stack.
      else if (this.hotTarget > 0) this.promote(frame)
      else this.cold.requeue(frame)
    }
  }

  remove(frame: number, evicted: boolean): void {
    if (this.cold.has(frame)) this.cold.remove(frame)
    else this.hotCount--
    if (!this.stack.has(frame)) return
    if (evicted) this.stack.replace(frame, this.frames + this.remember(this.pages[frame]))
    else this.stack.remove(frame)
    this.prune()
  }

  private promote(frame: number): void {
    this.cold.remove(frame)
    if (this.stack.has(frame)) this.stack.remove(frame)
    this.stack.push(frame)
    this.addHot()
  }

  private addHot(): void {
    if (++this.hotCount > this.hotTarget) this.demoteBottom()
  }

  private demoteBottom(): void {
    const frame = this.stack.oldest()
    this.stack.remove(frame)
    this.cold.push(frame)
    this.hotCount--
  }

  /** Drops what lies under the lowest hot page: it can no longer beat any. Each step is paid for by a push. */
  private prune(): void {
    const { stack, frames } = this
    for (let node = stack.oldest(); node !== NONE; node = stack.oldest()) {
      if (node >= frames) this.forget(node - frames)
      else if (this.cold.has(node)) stack.remove(node)
      else return
    }
  }

  private remember(page: number): number {
    if (this.history.size === this.mostGhosts) this.forget(this.history.oldest())
    const ghost = this.ghosts.remember(page)
    this.history.push(ghost)
    return ghost
  }

  private forget(ghost: number): void {
    this.stack.remove(this.frames + ghost)
    this.history.remove(ghost)
    this.ghosts.forget(ghost)
  }
}

/** Keeps the pages whose uses lie closest together. It holds on to part of a loop that is larger than memory. */
export const lirs: EvictionPolicy = { name: 'lirs', create: (frames) => new Lirs(frames) }
