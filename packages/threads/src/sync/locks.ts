/** What `Mutex`, `RwLock` and `Once` share. */
import { checkBody, checkOperation } from '../arguments.ts'
import { compose } from '../core/call.ts'
import type { Hold, Queue, Task } from '../core/task.ts'
import { ThreadError } from '../errors.ts'
import { removeIndexed } from '../indexed.ts'
import type { Operation, ThreadBody } from '../thread.ts'

/** A lock, and one way of taking it. */
interface Guard {
  readonly queue: { isHeldBy(task: Task): boolean }
  lock(): Operation<void>
  unlock(): void
}

export function addHold(task: Task, hold: Hold): void {
  if (task.held === undefined) {
    task.held = [hold]
    hold.index = 0
  } else hold.index = task.held.push(hold) - 1
}

export function removeHold(task: Task, hold: Hold): void {
  removeIndexed(task.held as Hold[], hold)
}

export function ownerDead(task: Task, lock: Queue, deadOwner: string): ThreadError {
  const cause = `${deadOwner} ended while holding it. Repair what it guards, and call recover()`
  return new ThreadError('EOWNERDEAD', `${task.name} cannot lock ${lock.label}: ${cause}`)
}

/** The operation that runs `body` under `guard`. */
export function holding<T>(call: string, guard: Guard, body: ThreadBody<T>): Operation<T> {
  checkBody(call, body)
  return compose(call, (task) => guarded(call, task, guard, body))
}

export function* guarded<T>(call: string, task: Task, guard: Guard, body: ThreadBody<T>): Operation<T> {
  yield* guard.lock()
  try {
    return yield* checkOperation(call, body())
  } finally {
    const { call: pending } = task.scheduler
    // An operation that the body has left without its `yield*` is reported later, once the lock is free.
    const { action } = pending
    pending.action = undefined
    // A wait on a condition can fail to get the lock back. That error must not be hidden behind EPERM.
    if (guard.queue.isHeldBy(task)) guard.unlock()
    pending.action = action
  }
}
