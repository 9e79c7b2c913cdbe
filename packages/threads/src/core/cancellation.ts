/** Moves a thread through the stages of cancellation that task.ts draws. */
import { checkOperation } from '../arguments.ts'
import type { Operation, ThreadBody } from '../thread.ts'
import { abort } from './signals.ts'
import type { Extras, Task } from './task.ts'

export function cancel(task: Task, canceller: Task | undefined): void {
  if (task.state === 'finished') return
  const extras = task.extend()
  if (extras.cancelRequested) return
  extras.cancelRequested = true
  extras.canceller = canceller
  if (isDue(extras)) interrupt(task)
  if (extras.controller !== undefined) abort(extras.controller)
}

/** Makes the thread unwind at its next chance. */
export function interrupt(task: Task): void {
  task.interrupted = true
  task.queue?.withdraw(task)
}

/** Holds off the cancellation of the running thread, until `lowerShield`. */
export function raiseShield(task: Task): void {
  task.extend().shields++
  task.interrupted = false
}

export function lowerShield(task: Task): void {
  const extras = task.extend()
  extras.shields--
  if (isDue(extras)) interrupt(task)
}

export function* shielded<T>(task: Task, body: ThreadBody<T>): Operation<T> {
  raiseShield(task)
  try {
    return yield* checkOperation('uncancellable', body())
  } finally {
    lowerShield(task)
  }
}

/** Forgets the operation that the thread is stopped in, and passes on whatever that was granted. */
export function dropOperation(task: Task): void {
  const { resumption } = task
  task.resumption = undefined
  resumption?.revoke(task)
}

function isDue({ cancelRequested, shields, ending }: Extras): boolean {
  return cancelRequested && shields === 0 && ending === undefined
}
