import type { EvictionPolicy } from '../policy.ts'
import { Fifo } from './fifo.ts'

class Lru extends Fifo {
  hit(frame: number): void {
    this.queue.requeue(frame)
  }
}

/** Evicts the least recently used page. The order is exact, which costs a call on every hit. */
export const lru: EvictionPolicy = { name: 'lru', create: (frames) => new Lru(frames) }
