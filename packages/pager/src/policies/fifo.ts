import type { EvictionPolicy, Evictor } from '../policy.ts'
import { Queue } from './queue.ts'

export class Fifo implements Evictor {
  protected readonly queue: Queue

  constructor(frames: number) {
    this.queue = new Queue(frames)
  }

  load(frame: number): void {
    this.queue.push(frame)
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    return this.queue.oldestEvictable(evictable)
  }

  remove(frame: number): void {
    this.queue.remove(frame)
  }
}

/** First in, first out: evicts the page that was loaded longest ago, however much it is used. */
export const fifo: EvictionPolicy = { name: 'fifo', create: (frames) => new Fifo(frames) }
