/**
 * CLOCK, as a queue whose oldest frame is the one under the hand. The hand clears the reference bits it passes, and
 * stops at the first that was clear already. Each step is paid for by the load or hit that set the bit.
 */
import type { EvictionPolicy, Evictor } from '../policy.ts'
import { Queue } from './queue.ts'

class Clock implements Evictor {
  private readonly queue: Queue
  private readonly referenced: Uint8Array

  constructor(frames: number, referenced: Uint8Array) {
    this.queue = new Queue(frames)
    this.referenced = referenced
  }

  load(frame: number): void {
    this.referenced[frame] = 1
    this.queue.push(frame)
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    const { queue, referenced } = this
    for (;;) {
      const frame = queue.oldest()
      if (referenced[frame] === 0 && evictable(frame)) return frame
      referenced[frame] = 0
      queue.requeue(frame)
    }
  }

  remove(frame: number): void {
    this.queue.remove(frame)
  }
}

/** First in, first out, with a second chance for a page that was used since the hand last passed it. */
export const clock: EvictionPolicy = { name: 'clock', create: (frames, referenced) => new Clock(frames, referenced) }
