import { Ranking } from '../ranking.ts'
import type { Lock, Task } from './task.ts'
import { WaitQueue } from './wait-queue.ts'

/**
 * Serves its waiters by priority, and then as they came. It is a plain list until a waiter has to overtake another,
 * and from then until it is empty, a `Ranking`.
 */
export abstract class PriorityWaitQueue extends WaitQueue {
  private ranking: Ranking<Task> | undefined = undefined

  override append(task: Task): void {
    if (this.last !== undefined && this.last.effectivePriority < task.effectivePriority) this.rank()
    if (this.ranking === undefined) super.append(task)
    else {
      this.ranking.add(task)
      this.first = this.ranking.first
    }
  }

  override remove(task: Task): void {
    if (this.ranking === undefined) {
      super.remove(task)
      return
    }
    this.ranking.remove(task)
    this.first = this.ranking.first
    if (this.first === undefined) this.ranking = undefined
  }

  reposition(task: Task): Lock | undefined {
    this.remove(task)
    this.append(task)
    return undefined
  }

  private rank(): void {
    const ranking = new Ranking<Task>()
    for (let task = this.first; task !== undefined; task = this.first) {
      super.remove(task)
      ranking.add(task)
    }
    this.ranking = ranking
  }
}
