/**
 * Priority inheritance. A mutex whose first waiter outranks the owner's own priority gives the owner a *boost*, and a
 * thread's priority is that of its highest boost, or else its own. A change travels along the chain of owners in a
 * loop, and takes logarithmic time at each, however many mutexes that one holds.
 */
import { MinHeap } from '../min-heap.ts'
import type { Lock, Task } from './task.ts'

/** Called when the first waiter of a mutex, or its priority, may have changed. */
export function inherit(lock: Lock): void {
  if (lock.owner === undefined) return
  renewBoost(lock, lock.owner)
  updatePriority(lock.owner)
}

export function setOwnPriority(task: Task, priority: number): void {
  task.ownPriority = priority
  for (const { lock } of task.held ?? []) if (lock.owner === task) renewBoost(lock, task)
  updatePriority(task)
}

export function updatePriority(first: Task): void {
  for (let task: Task | undefined = first; task !== undefined; ) {
    const highest = task.extras?.boosts?.first
    const priority = highest === undefined ? task.ownPriority : -highest.rank
    if (priority === task.effectivePriority) return
    task.effectivePriority = priority
    if (task.queue === undefined) task.scheduler.reprioritize(task)
    const lock: Lock | undefined = task.queue?.reposition?.(task)
    task = lock?.owner
    if (task !== undefined) renewBoost(lock as Lock, task)
  }
}

export function forgetBoost(lock: Lock, owner: Task): void {
  if (lock.boost !== undefined) owner.extras?.boosts?.remove(lock.boost)
  lock.boost = undefined
}

function renewBoost(lock: Lock, owner: Task): void {
  forgetBoost(lock, owner)
  if (lock.first === undefined || lock.first.effectivePriority <= owner.ownPriority) return
  const extras = owner.extend()
  extras.boosts ??= new MinHeap()
  lock.boost = extras.boosts.add({ rank: -lock.first.effectivePriority, order: 0, index: 0 })
}
