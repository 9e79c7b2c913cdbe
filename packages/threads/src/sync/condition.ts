import { type Named, nameOf, timeoutOf, type WaitOptions } from '../arguments.ts'
import { checkpoint } from '../control.ts'
import { compose, prepare } from '../core/call.ts'
import { shielded } from '../core/cancellation.ts'
import { PriorityWaitQueue } from '../core/priority-wait-queue.ts'
import type { Action, Task } from '../core/task.ts'
import { labelOf } from '../core/wait-queue.ts'
import { ThreadError } from '../errors.ts'
import type { Operation } from '../thread.ts'
import { type Mutex, type MutexQueue, queueOf } from './mutex.ts'

/** A waiter's `request` is the mutex that it has given up. */
class ConditionQueue extends PriorityWaitQueue {
  constructor(private readonly name: string | undefined) {
    super()
  }

  get label(): string {
    return labelOf('condition', this.name)
  }

  signal(): void {
    if (this.first !== undefined) this.grant(this.first)
  }

  override revoke(): void {
    this.signal()
  }
}

const WAIT: Action<ConditionQueue, { lock: MutexQueue; timeout: number | undefined }> = {
  name: 'condition.wait',
  preemptible: true,
  start(task, queue, { lock, timeout }) {
    if (queue.first !== undefined && queue.first.request !== lock) {
      throw new ThreadError(
        'EINVAL',
        `${task.name} cannot wait on ${queue.label}: others wait on it with another mutex`,
      )
    }
    lock.free(task)
    task.request = lock
    queue.block(task, timeout)
  },
}

function* waitOn(task: Task, queue: ConditionQueue, mutex: Mutex, timeout: number | undefined): Operation<void> {
  const lock = queueOf(WAIT.name, mutex)
  if (lock.owner !== task) throw lock.notHeld(task, `wait on ${queue.label} with`)
  const { depth } = lock
  try {
    yield* prepare(WAIT, queue, { lock, timeout })
  } finally {
    if (lock.owner !== task) yield* shielded(task, () => relock(task, mutex, depth))
  }
  if (!task.interrupted) return
  // It was cancelled while it waited for the mutex, so its signal is another's.
  queue.signal()
  yield* checkpoint()
}

function* relock(task: Task, mutex: Mutex, depth: number): Operation<void> {
  const lock = queueOf(WAIT.name, mutex)
  try {
    yield* mutex.lock()
  } finally {
    if (lock.owner === task) lock.depth = depth
    else lock.noteLoss(task, depth)
  }
}

/**
 * Lets threads wait until what a mutex guards has changed. Test for the change in a loop, as in POSIX.
 *
 * @example
 * yield* mutex.withLock(function* () {
 *   while (jobs.length === 0) yield* notEmpty.wait(mutex)
 *   return jobs.pop()
 * })
 */
export class Condition {
  private readonly queue: ConditionQueue

  constructor(options?: Named) {
    this.queue = new ConditionQueue(nameOf('Condition', options))
  }

  /** Whether a thread is blocked on it. */
  get waiting(): boolean {
    return this.queue.first !== undefined
  }

  /**
   * Unlocks `mutex` and blocks, in one step. The caller holds the mutex again when the wait ends, even by a timeout
   * or a cancellation. Throws `EPERM` unless it holds the mutex to begin with.
   */
  wait(mutex: Mutex, options?: WaitOptions): Operation<void> {
    const timeout = timeoutOf(WAIT.name, options)
    return compose(WAIT.name, (task) => waitOn(task, this.queue, mutex, timeout))
  }

  /** Wakes the waiter of highest priority that came first, if there is one. */
  signal(): void {
    this.queue.signal()
  }

  /** Wakes every waiter. */
  broadcast(): void {
    this.queue.grantAll()
  }
}
