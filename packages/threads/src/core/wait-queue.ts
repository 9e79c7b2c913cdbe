/**
 * The queue on which every blocked thread waits, whatever it waits for. Each primitive extends it.
 *
 * A wait ends in one of three ways:
 * 1. `grant`: the thread is handed what it asked for, so no one can overtake it. At its next turn it takes that with
 *    `claim`; or, if it is cancelled first, `revoke` passes it on.
 * 2. `reject`: the thread throws at its next turn.
 * 3. `withdraw`: the thread is cancelled.
 *
 * The list runs through the threads themselves, so a wait allocates nothing, and leaving takes constant time.
 */
import { ThreadError } from '../errors.ts'
import type { Task } from './task.ts'

export abstract class WaitQueue {
  first: Task | undefined = undefined
  private last: Task | undefined = undefined

  /** With `byPriority`, a thread goes ahead of those of lower priority. Otherwise all are served as they come. */
  constructor(private readonly byPriority = false) {}

  /** What is waited for, in words that can follow "waits for". */
  abstract get label(): string

  /** The threads that stand in the way of `waiter`, where that is known. */
  blockers(_waiter: Task): Task[] {
    return []
  }

  /** The result of a wait that was granted. */
  claim(_task: Task): unknown {
    return undefined
  }

  /** Takes back what was granted to a thread that will never claim it. */
  revoke(_task: Task): void {}

  /** Called when a thread has left with nothing, or has moved in the queue. */
  protected changed(): void {}

  /** Suspends the running thread. */
  block(task: Task, timeout: number | undefined): void {
    task.runSteps += task.scheduler.steps - task.since
    task.state = 'blocked'
    task.suspended = true
    task.queue = this
    this.link(task)
    if (timeout !== undefined) task.scheduler.setTimer(task, timeout)
    // Code that the operation has called, such as a listener, may have cancelled the thread.
    if (task.interrupted) this.withdraw(task)
  }

  grant(task: Task): void {
    task.grantor = this
    this.release(task)
  }

  grantAll(): void {
    while (this.first !== undefined) this.grant(this.first)
  }

  reject(task: Task, error: unknown): void {
    task.rejection = { error }
    this.release(task)
  }

  withdraw(task: Task): void {
    this.release(task)
    this.changed()
  }

  /** Called when the timer of a waiting thread is due. */
  expire(task: Task): void {
    this.reject(task, new ThreadError('ETIMEDOUT', `${task.name} timed out waiting for ${this.label}`))
    this.changed()
  }

  /** Called when the priority of a waiting thread has changed. */
  reposition(task: Task): void {
    if (!this.byPriority) return
    this.unlink(task)
    this.link(task)
    this.changed()
  }

  private release(task: Task): void {
    this.unlink(task)
    task.queue = undefined
    task.scheduler.wake(task)
  }

  private link(task: Task): void {
    let ahead = this.last
    if (this.byPriority)
      while (ahead !== undefined && ahead.effectivePriority < task.effectivePriority) ahead = ahead.ahead
    const behind = ahead === undefined ? this.first : ahead.behind
    this.connect(ahead, task)
    this.connect(task, behind)
  }

  private unlink(task: Task): void {
    this.connect(task.ahead, task.behind)
    task.ahead = undefined
    task.behind = undefined
  }

  private connect(ahead: Task | undefined, behind: Task | undefined): void {
    if (ahead === undefined) this.first = behind
    else ahead.behind = behind
    if (behind === undefined) this.last = ahead
    else behind.ahead = ahead
  }
}

/** A queue whose resource is held by threads. */
export interface Lock extends WaitQueue {
  /** The priority that its holder inherits. */
  readonly ceiling: number
  /** Called when `holder` ends without having unlocked. */
  abandon(holder: Task): void
}

export function labelOf(kind: string, name: string | undefined): string {
  return name === undefined ? `a ${kind}` : `${kind} ${JSON.stringify(name)}`
}
