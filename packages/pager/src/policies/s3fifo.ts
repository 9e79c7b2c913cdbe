/**
 * S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi, 2023).
 *
 *   new page → small ── hit twice ──→ main ⟲ goes round again, for one of its hits
 *                │                     ↑
 *                └─ evicted → history ─┘ loaded again
 *
 * `small` is meant to hold a tenth of the frames and `main` the rest. `history` remembers as many pages as `main`
 * is meant to hold. Each turn of a loop in `victim` is paid for by a load or a hit.
 */
import type { EvictionPolicy, Evictor } from '../policy.ts'
import { Ghosts } from './ghosts.ts'
import { NONE, Queue } from './queue.ts'
import { Reuses } from './reuses.ts'

const SMALL_SHARE = 0.1
const HITS_TO_PROMOTE = 2
const MOST_HITS = 3

class S3Fifo implements Evictor {
  private readonly small: Queue
  private readonly main: Queue
  private readonly history: Queue
  private readonly ghosts: Ghosts
  private readonly pages: Float64Array
  private readonly reuses: Reuses
  private readonly hits: Uint8Array
  private readonly mainTarget: number

  constructor(frames: number) {
    this.mainTarget = frames - Math.max(1, Math.floor(frames * SMALL_SHARE))
    this.small = new Queue(frames)
    this.main = new Queue(frames)
    // One to spare, so that the eviction that makes room for a page does not push that page's ghost out.
    this.history = new Queue(this.mainTarget + 1)
    this.ghosts = new Ghosts(this.mainTarget + 1)
    this.pages = new Float64Array(frames)
    this.reuses = new Reuses(frames)
    this.hits = new Uint8Array(frames)
  }

  load(frame: number, page: number): void {
    this.pages[frame] = page
    this.reuses.load(frame, page)
    this.hits[frame] = 0
    const ghost = this.ghosts.find(page)
    if (ghost === NONE) this.small.push(frame)
    else {
      this.forget(ghost)
      this.main.push(frame)
    }
    this.trimHistory()
  }

  hit(frame: number): void {
    if (this.reuses.hit(frame) && this.hits[frame] < MOST_HITS) this.hits[frame]++
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    let frame = this.main.size > this.mainTarget ? NONE : this.victimInSmall(evictable)
    while (frame === NONE) {
      frame = this.candidateInMain()
      if (evictable(frame)) break
      this.main.requeue(frame)
      frame = this.victimInSmall(evictable)
    }
    return frame
  }

  remove(frame: number, evicted: boolean): void {
    if (this.main.has(frame)) {
      this.main.remove(frame)
      return
    }
    this.small.remove(frame)
    if (!evicted) return
    this.trimHistory()
    this.history.push(this.ghosts.remember(this.pages[frame]))
  }

  /** Promotes pages until it meets one to evict; `NONE` if that empties `small`. A pinned page is promoted too. */
  private victimInSmall(evictable: (frame: number) => boolean): number {
    const { small, hits } = this
    for (let frame = small.oldest(); frame !== NONE; frame = small.oldest()) {
      if (hits[frame] < HITS_TO_PROMOTE && evictable(frame)) return frame
      hits[frame] = 0
      small.remove(frame)
      this.main.push(frame)
    }
    return NONE
  }

  /** Turns `main` until its oldest page has no hit left. */
  private candidateInMain(): number {
    const { main, hits } = this
    for (;;) {
      const frame = main.oldest()
      if (hits[frame] === 0) return frame
      hits[frame]--
      main.requeue(frame)
    }
  }

  private trimHistory(): void {
    if (this.history.size > this.mainTarget) this.forget(this.history.oldest())
  }

  private forget(ghost: number): void {
    this.history.remove(ghost)
    this.ghosts.forget(ghost)
  }
}

/** Tries new pages in a small queue, so that a scan does not push out the pages that are used again and again. */
export const s3fifo: EvictionPolicy = { name: 's3fifo', create: (frames) => new S3Fifo(frames) }
