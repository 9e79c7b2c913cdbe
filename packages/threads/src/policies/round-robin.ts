/** Threads take turns in the order in which they became ready. Priorities are ignored. */
import { Fifo } from '../fifo.ts'
import type { Thread } from '../thread.ts'
import type { RunQueue, SchedulingPolicy } from './policy.ts'

class RoundRobinQueue extends Fifo<Thread> implements RunQueue {
  add(thread: Thread): void {
    this.push(thread)
  }

  next(): Thread {
    return this.shift()
  }
}

export const roundRobin: SchedulingPolicy = { name: 'roundRobin', create: () => new RoundRobinQueue() }
