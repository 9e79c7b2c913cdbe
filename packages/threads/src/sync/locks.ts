/** What `Mutex` and `RwLock` share. */
import { checkBody, checkOperation } from '../arguments.ts'
import { compose } from '../core/call.ts'
import type { Task } from '../core/task.ts'
import type { Lock } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Operation, ThreadBody } from '../thread.ts'

/** A lock, and one way of taking it. */
interface Guard {
  readonly queue: Lock
  lock(): Operation<void>
  unlock(): void
}

export function ownerDead(task: Task, lock: Lock, deadOwner: string): ThreadError {
  const cause = `${deadOwner} ended while holding it. Repair what it guards, and call recover()`
  return new ThreadError('EOWNERDEAD', `${task.name} cannot lock ${lock.label}: ${cause}`)
}

/** The operation that runs `body` under `guard`. */
export function holding<T>(call: string, guard: Guard, body: ThreadBody<T>): Operation<T> {
  checkBody(call, body)
  return compose(call, (task) => hold(call, task, guard, body))
}

function* hold<T>(call: string, task: Task, guard: Guard, body: ThreadBody<T>): Operation<T> {
  yield* guard.lock()
  try {
    return yield* checkOperation(call, body())
  } finally {
    const { call: pending } = task.scheduler
    // An operation that the body has left without its `yield*` is reported later, once the lock is free.
    const { action } = pending
    pending.action = undefined
    // A wait on a condition can fail to get the lock back. That error must not be hidden behind EPERM.
    if (task.held?.includes(guard.queue)) guard.unlock()
    pending.action = action
  }
}
