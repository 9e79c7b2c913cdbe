import { MinHeap, type Ranked } from '../min-heap.ts'
import type { Lock, Task } from './task.ts'
import { WaitQueue } from './wait-queue.ts'

interface Entry extends Ranked {
  readonly task: Task
}

/** Threads by priority, and then as they came. */
class Ranking {
  private readonly heap = new MinHeap<Entry>()
  private readonly entries = new Map<Task, Entry>()

  /** This and `remove` return the thread that is now first. */
  add(task: Task): Task | undefined {
    this.entries.set(task, this.heap.add({ task, rank: -task.effectivePriority, order: 0, index: 0 }))
    return this.heap.first?.task
  }

  remove(task: Task): Task | undefined {
    this.heap.remove(this.entries.get(task) as Entry)
    this.entries.delete(task)
    return this.heap.first?.task
  }
}

/**
 * Serves its waiters by priority, and then as they came. It is a plain list until a waiter has to overtake another,
 * and from then until it is empty, a `Ranking`.
 */
export abstract class PriorityWaitQueue extends WaitQueue {
  private ranking: Ranking | undefined = undefined

  override append(task: Task): void {
    if (this.last !== undefined && this.last.effectivePriority < task.effectivePriority) this.rank()
    if (this.ranking === undefined) super.append(task)
    else this.first = this.ranking.add(task)
  }

  override remove(task: Task): void {
    if (this.ranking === undefined) {
      super.remove(task)
      return
    }
    this.first = this.ranking.remove(task)
    if (this.first === undefined) this.ranking = undefined
  }

  reposition(task: Task): Lock | undefined {
    this.remove(task)
    this.append(task)
    return undefined
  }

  private rank(): void {
    const ranking = new Ranking()
    for (let task = this.first; task !== undefined; task = this.first) {
      super.remove(task)
      ranking.add(task)
    }
    this.ranking = ranking
  }
}
