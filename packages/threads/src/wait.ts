import { refuse, timeoutOf, type WaitOptions } from './arguments.ts'
import { prepare } from './core/call.ts'
import { needsHost } from './core/deadlock.ts'
import { abort } from './core/signals.ts'
import type { Action, Task } from './core/task.ts'
import { WaitQueue } from './core/wait-queue.ts'
import type { Operation } from './thread.ts'

type Source<T> = PromiseLike<T> | ((signal: AbortSignal) => PromiseLike<T>)

/** A promise keeps each of its callbacks until it settles, so all the waits for it share one queue, and one callback. */
const pending = new WeakMap<Promise<unknown>, PromiseQueue>()

/** A waiter's `request` is the controller of the signal that its source was given, if there is one. */
class PromiseQueue extends WaitQueue {
  private value: unknown = undefined

  constructor(promise: Promise<unknown>) {
    super()
    pending.set(promise, this)
    promise.then(
      (value) => {
        pending.delete(promise)
        this.value = value
        this.grantAll()
      },
      (error) => {
        pending.delete(promise)
        while (this.first !== undefined) this.reject(this.first, error)
      },
    )
  }

  get label(): string {
    return 'a promise'
  }

  override get waitsForHost(): boolean {
    return true
  }

  override claim(): unknown {
    return this.value
  }

  protected override left({ request }: Task): void {
    if (request !== undefined) abort(request as AbortController)
  }
}

const WAIT: Action<Source<unknown>, number | undefined> = {
  name: 'wait',
  preemptible: false,
  start(task, source, timeout) {
    if (!task.scheduler.clock.hosted) throw needsHost(task, 'a promise')
    const controller = typeof source === 'function' ? new AbortController() : undefined
    const promise = Promise.resolve(typeof source === 'function' ? source(controller?.signal as AbortSignal) : source)
    const queue = pending.get(promise) ?? new PromiseQueue(promise)
    task.request = controller
    queue.block(task, timeout)
    task.scheduler.reviewHostWait(task)
  },
}

/**
 * Blocks until a promise settles, and gives its value or throws its error. It needs `runAsync`.
 * Given a function, it calls that with a signal, which aborts if the wait times out or is cancelled.
 *
 * @example
 * const response = yield* wait((signal) => fetch(url, { signal }), { timeout: 5000 })
 */
export function wait<T>(source: Source<T>, options?: WaitOptions): Operation<T> {
  if (typeof source !== 'function' && typeof source?.then !== 'function') {
    refuse('wait', 'the argument', 'a promise, or a function that returns one', source)
  }
  return prepare(WAIT, source, timeoutOf('wait', options))
}
