/** Strict priority: the highest runs, and preempts a lower one. Equals take turns. A low thread can starve. */
import { MinHeap, type Ranked } from '../min-heap.ts'
import type { Thread } from '../thread.ts'
import type { RunQueue, SchedulingPolicy } from './policy.ts'

interface Entry extends Ranked {
  readonly thread: Thread
}

class PriorityQueue implements RunQueue {
  private readonly heap = new MinHeap<Entry>()
  private readonly entries = new Map<Thread, Entry>()

  add(thread: Thread): void {
    this.entries.set(thread, this.heap.add({ thread, rank: -thread.priority, order: 0, index: 0 }))
  }

  next(): Thread {
    const entry = this.heap.first as Entry
    this.heap.remove(entry)
    this.entries.delete(entry.thread)
    return entry.thread
  }

  preempts(running: Thread): boolean {
    const { first } = this.heap
    return first !== undefined && first.thread.priority > running.priority
  }

  reprioritize(thread: Thread): void {
    this.heap.remove(this.entries.get(thread) as Entry)
    this.add(thread)
  }
}

export const priority: SchedulingPolicy = { name: 'priority', create: () => new PriorityQueue() }
