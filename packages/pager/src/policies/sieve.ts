/**
 * SIEVE (Zhang, Yang, Yue, Vigfusson and Rashmi, 2024).
 *
 *   oldest ─────── hand → ─────── newest ← loads
 *
 * The hand clears the reference bits it passes, evicts the first page whose bit was clear, and starts again at the
 * oldest when it runs off the end. Unlike in CLOCK, a page that survives keeps its place: so new pages, which come
 * in with a clear bit, meet the hand sooner than proven ones.
 */
import type { EvictionPolicy, Evictor } from '../policy.ts'
import { NONE, Queue } from './queue.ts'

class Sieve implements Evictor {
  private readonly queue: Queue
  private readonly referenced: Uint8Array
  private hand = NONE

  constructor(frames: number, referenced: Uint8Array) {
    this.queue = new Queue(frames)
    this.referenced = referenced
  }

  load(frame: number): void {
    this.queue.push(frame)
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    const { queue, referenced } = this
    for (let frame = this.hand; ; frame = queue.after(frame)) {
      if (frame === NONE) frame = queue.oldest()
      if (referenced[frame] === 0 && evictable(frame)) {
        this.hand = frame
        return frame
      }
      referenced[frame] = 0
    }
  }

  remove(frame: number): void {
    if (this.hand === frame) this.hand = this.queue.after(frame)
    this.queue.remove(frame)
  }
}

/** Like `clock`, but quick to evict a page that was used only once. */
export const sieve: EvictionPolicy = { name: 'sieve', create: (frames, referenced) => new Sieve(frames, referenced) }
