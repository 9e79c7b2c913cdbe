/** What a thread can do about itself. */
import { checkBody, checkOperation } from './arguments.ts'
import { type Action, compose, prepare } from './core/call.ts'
import { caller } from './core/context.ts'
import type { Task } from './core/task.ts'
import type { Operation, Thread, ThreadBody } from './thread.ts'

const YIELD: Action = {
  name: 'yieldNow',
  preemptible: false,
  start: (task) => task.scheduler.requeue(task, 'yielded'),
}

const CHECKPOINT: Action = { name: 'checkpoint', preemptible: true, start() {} }

const EXIT: Action = {
  name: 'exit',
  preemptible: false,
  start(task, value) {
    const extras = task.extend()
    if (extras.ending === undefined && !task.failed) task.value = value
    extras.ending ??= 'exited'
    task.interrupted = true
    task.suspended = true
  },
}

export function currentThread(): Thread {
  return caller('currentThread')
}

/** Gives up the turn, and queues the caller behind the ready threads. */
export function yieldNow(): Operation<void> {
  return prepare(YIELD, undefined, undefined)
}

/** A place in a long computation where the thread can be preempted or cancelled. Otherwise it goes straight on. */
export function checkpoint(): Operation<void> {
  return prepare(CHECKPOINT, undefined, undefined)
}

/** Ends the calling thread from any depth, with `value` as its result. Its `finally` blocks run. */
export function exit(value?: unknown): Operation<never> {
  return prepare(EXIT, value, undefined)
}

/** Runs `body` to its end. A cancellation that comes meanwhile takes effect at the first `yield*` after it. */
export function uncancellable<T>(body: ThreadBody<T>): Operation<T> {
  checkBody('uncancellable', body)
  return compose('uncancellable', (task) => shielded(task, body))
}

export function* shielded<T>(task: Task, body: ThreadBody<T>): Operation<T> {
  const extras = task.extend()
  extras.shields++
  task.interrupted = false
  try {
    return yield* checkOperation('uncancellable', body())
  } finally {
    if (--extras.shields === 0 && extras.cancelRequested && extras.ending === undefined) task.interrupt()
  }
}
