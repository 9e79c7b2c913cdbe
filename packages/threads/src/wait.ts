import { refuse, timeoutOf, type WaitOptions } from './arguments.ts'
import { type Action, prepare } from './core/call.ts'
import type { Task } from './core/task.ts'
import { WaitQueue } from './core/wait-queue.ts'
import { ThreadError } from './errors.ts'
import type { Operation } from './thread.ts'

type Source<T> = PromiseLike<T> | ((signal: AbortSignal) => PromiseLike<T>)

/** One thread's wait for one promise. */
class PromiseQueue extends WaitQueue {
  private value: unknown = undefined

  constructor(
    private readonly task: Task,
    private readonly controller: AbortController | undefined,
  ) {
    super()
  }

  get label(): string {
    return 'a promise'
  }

  follow(promise: PromiseLike<unknown>, timeout: number | undefined): void {
    const { task } = this
    task.scheduler.promises++
    this.block(task, timeout)
    Promise.resolve(promise).then(
      (value) => {
        this.value = value
        if (this.settle()) this.grant(task)
      },
      (error) => {
        if (this.settle()) this.reject(task, error)
      },
    )
  }

  override claim(): unknown {
    return this.value
  }

  protected override changed(): void {
    this.task.scheduler.promises--
    this.controller?.abort()
  }

  /** Whether the thread is still waiting. */
  private settle(): boolean {
    if (this.first === undefined) return false
    this.task.scheduler.promises--
    return true
  }
}

const WAIT: Action<Source<unknown>, number | undefined> = {
  name: 'wait',
  preemptible: false,
  start(task, source, timeout) {
    if (!task.scheduler.clock.real) {
      throw new ThreadError('ENOTSUP', `${task.name} cannot wait for a promise under run: use \`await runAsync(…)\``)
    }
    if (typeof source !== 'function') return new PromiseQueue(task, undefined).follow(source, timeout)
    const controller = new AbortController()
    return new PromiseQueue(task, controller).follow(source(controller.signal), timeout)
  },
}

/**
 * Blocks until a promise settles, and gives its value or throws its error. It needs `runAsync`.
 * Given a function, it calls that with a signal, which aborts if the wait times out or is cancelled.
 */
export function wait<T>(source: Source<T>, options?: WaitOptions): Operation<T> {
  if (typeof source !== 'function' && typeof source?.then !== 'function') {
    refuse('wait', 'the argument', 'a promise, or a function that returns one', source)
  }
  return prepare(WAIT, source, timeoutOf('wait', options))
}
