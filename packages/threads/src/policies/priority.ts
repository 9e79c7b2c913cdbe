/** Strict priority: the highest runs, and preempts a lower one. Equals take turns. A low thread can starve. */
import { Ranking } from '../ranking.ts'
import type { Thread } from '../thread.ts'
import type { RunQueue, SchedulingPolicy } from './policy.ts'

class PriorityQueue extends Ranking<Thread> implements RunQueue {
  next(): Thread {
    const thread = this.first as Thread
    this.remove(thread)
    return thread
  }

  preempts(running: Thread): boolean {
    const { first } = this
    return first !== undefined && first.priority > running.priority
  }

  reprioritize(thread: Thread): void {
    this.remove(thread)
    this.add(thread)
  }
}

export const priority: SchedulingPolicy = { name: 'priority', create: () => new PriorityQueue() }
