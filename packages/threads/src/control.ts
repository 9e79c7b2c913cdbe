/** What a thread can do about itself. */
import { checkBody, checkFlag } from './arguments.ts'
import { compose, prepare } from './core/call.ts'
import { lowerShield, raiseShield, shielded } from './core/cancellation.ts'
import { caller } from './core/context.ts'
import { type Action, NOTHING } from './core/task.ts'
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
    task.resumption = NOTHING
  },
}

const HALT: Action = {
  name: 'halt',
  preemptible: false,
  start(task, error) {
    if (error !== undefined) task.fail(error)
    task.resumption = NOTHING
    task.scheduler.halt(task)
  },
}

/** The calling thread. */
export function currentThread(): Thread {
  return caller('currentThread')
}

/**
 * Gives up the turn, and queues the caller behind the ready threads.
 *
 * @example
 * while (!done) yield* yieldNow()
 */
export function yieldNow(): Operation<void> {
  return prepare(YIELD, undefined, undefined)
}

/**
 * A place in a long computation where the thread can be preempted or cancelled. Otherwise it goes straight on.
 *
 * @example
 * for (const row of rows) {
 *   total += sum(row)
 *   yield* checkpoint()
 * }
 */
export function checkpoint(): Operation<void> {
  return prepare(CHECKPOINT, undefined, undefined)
}

/**
 * Ends the calling thread from any depth, with `value` as its result. Its `finally` blocks run.
 *
 * @example
 * if (line === undefined) yield* exit(count)
 */
export function exit(value?: unknown): Operation<never> {
  return prepare(EXIT, value, undefined)
}

/**
 * Ends the whole run at once, as C's `exit` ends a process: no thread's `finally` blocks run. Given an `error`, the
 * run throws it.
 *
 * @example
 * if (!ledger.balances()) yield* halt(new Error('the ledger is corrupt'))
 */
export function halt(error?: unknown): Operation<never> {
  // A cancellation that is due would end this thread alone.
  caller(HALT.name).interrupted = false
  return prepare(HALT, error, undefined)
}

/**
 * Runs `body` to its end. A cancellation that comes meanwhile takes effect at the first `yield*` after it.
 *
 * @example
 * yield* uncancellable(() => journal.send(entry))
 */
export function uncancellable<T>(body: ThreadBody<T>): Operation<T> {
  checkBody('uncancellable', body)
  return compose('uncancellable', (task) => shielded(task, body))
}

/**
 * Switches the calling thread's cancellation off or on, and returns how it was. It is `uncancellable` for code that
 * is no single block, such as an interpreter's loop.
 *
 * @example
 * const before = setCancellable(false)
 * yield* mutex.lock()
 * setCancellable(before)
 */
export function setCancellable(cancellable: boolean): boolean {
  const task = caller('setCancellable')
  const before = task.extras?.cancellable ?? true
  if (checkFlag('setCancellable', 'the argument', cancellable) === before) return before
  task.extend().cancellable = cancellable
  if (cancellable) lowerShield(task)
  else raiseShield(task)
  return before
}
