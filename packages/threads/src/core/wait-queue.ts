/**
 * The queue on which every blocked thread waits, whatever it waits for. Each primitive extends it.
 *
 * A wait ends in one of three ways:
 * 1. `grant`: the thread is handed what it asked for, so no one can overtake it. At its next turn it takes that with
 *    `claim`; or, if it is cancelled first, `revoke` passes it on.
 * 2. `reject`: the thread throws at its next turn.
 * 3. `withdraw`: the thread is cancelled.
 */
import { ThreadError } from '../errors.ts'
import { LinkedList } from '../linked-list.ts'
import { NOTHING, type Queue, type Resumption, type Task, type Waiter } from './task.ts'

/** Ends an operation with an error, in place of the way that it was going to end. */
export class Rejection implements Resumption {
  constructor(
    readonly error: unknown,
    private readonly replaced?: Resumption,
  ) {}

  claim(task: Task): never {
    this.revoke(task)
    throw this.error
  }

  revoke(task: Task): void {
    this.replaced?.revoke(task)
  }
}

/** Serves its waiters as they came. `Other` is what may stand in it besides threads. */
export abstract class WaitQueue<Other extends Waiter = never>
  extends LinkedList<Task | Other>
  implements Queue, Resumption
{
  /** What is waited for, in words that can follow "waits for". */
  abstract get label(): string

  /** Whether a timer is the expected end of the wait, and not a timeout. */
  get sleeps(): boolean {
    return false
  }

  /** Whether code outside the threads is expected to end the wait, so that it is no deadlock. */
  get waitsForHost(): boolean {
    return false
  }

  /** The threads that stand in the way of its waiters, where that is known. */
  blockers(): Task[] {
    return []
  }

  claim(_task: Task): unknown {
    return undefined
  }

  revoke(_task: Task): void {}

  /** Called when a thread has left with nothing. */
  protected left(_task: Task): void {}

  /** Suspends the running thread. */
  block(task: Task, timeout: number | undefined): void {
    task.runSteps += task.scheduler.steps - task.since
    task.state = 'blocked'
    task.resumption = NOTHING
    task.queue = this
    this.append(task)
    if (timeout !== undefined) task.scheduler.setTimer(task, timeout)
    // Code that the operation has called, such as a listener, may have cancelled the thread.
    if (task.interrupted) this.withdraw(task)
  }

  grant(task: Task): void {
    task.resumption = this
    this.release(task)
  }

  /** For a queue that holds threads alone. */
  grantAll(): void {
    while (this.first !== undefined) this.grant(this.first as Task)
  }

  reject(task: Task, error: unknown): void {
    task.resumption = new Rejection(error)
    this.release(task)
  }

  withdraw(task: Task): void {
    this.release(task)
    this.left(task)
  }

  /** Called when the timer of a waiting thread is due. */
  expire(task: Task): void {
    this.reject(task, new ThreadError('ETIMEDOUT', `${task.name} timed out waiting for ${this.label}`))
    this.left(task)
  }

  private release(task: Task): void {
    this.remove(task)
    task.queue = undefined
    task.scheduler.wake(task)
  }
}

export function labelOf(kind: string, name: string | undefined): string {
  return name === undefined ? `a ${kind}` : `${kind} ${JSON.stringify(name)}`
}
