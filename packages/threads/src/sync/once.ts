import { checkBody, checkOperation, type Named, nameOf, timeoutOf, type WaitOptions } from '../arguments.ts'
import { compose, prepare } from '../core/call.ts'
import type { Action, Task } from '../core/task.ts'
import { ThreadError } from '../errors.ts'
import type { Operation, ThreadBody } from '../thread.ts'
import { guarded } from './locks.ts'
import { MutexQueue } from './mutex.ts'

const ENTER: Action<MutexQueue, number | undefined> = {
  name: 'once.run',
  preemptible: true,
  start(task, queue, timeout) {
    if (queue.owner !== task) return queue.acquire(task, timeout)
    throw new ThreadError('EDEADLK', `${task.name} cannot run ${queue.label} from inside its own initialiser`)
  },
}

/**
 * Runs an initialiser once, and holds back every other caller until it has returned.
 *
 * @example
 * const opened = new Once<Database>()
 * const database = yield* opened.run(openDatabase)
 */
export class Once<T = unknown> {
  private readonly queue: MutexQueue
  private result: { value: T } | undefined = undefined

  constructor(options?: Named) {
    this.queue = new MutexQueue('once', nameOf('Once', options), { recursive: false, errorCheck: true, robust: true })
  }

  /** Whether an initialiser has returned. */
  get done(): boolean {
    return this.result !== undefined
  }

  /**
   * Runs `initialise` unless one has returned already, and gives that one's result. If it throws or is cancelled, the
   * next caller runs its own. The timeout is for the wait for another thread's.
   */
  run(initialise: ThreadBody<T>, options?: WaitOptions): Operation<T> {
    checkBody(ENTER.name, initialise)
    const { queue } = this
    const timeout = timeoutOf(ENTER.name, options)
    return compose(ENTER.name, (task: Task) => {
      const guard = {
        queue,
        lock: () => prepare<void, MutexQueue, typeof timeout>(ENTER, queue, timeout),
        unlock: () => queue.unlock(task),
      }
      return guarded(ENTER.name, task, guard, () => this.resultOf(initialise))
    })
  }

  private *resultOf(initialise: ThreadBody<T>): Operation<T> {
    this.result ??= { value: yield* checkOperation(ENTER.name, initialise()) }
    return this.result.value
  }
}
