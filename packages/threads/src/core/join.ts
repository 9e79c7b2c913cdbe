/** The three things that can become of a thread's result: a join, a promise, or nothing. */
import { ThreadError } from '../errors.ts'
import type { Action, Task } from './task.ts'
import { WaitQueue } from './wait-queue.ts'

class JoinQueue extends WaitQueue {
  constructor(private readonly target: Task) {
    super()
  }

  get label(): string {
    return `the end of ${this.target.name}`
  }

  override blockers(): Task[] {
    return [this.target]
  }

  override claim(joiner: Task): unknown {
    return collect(this.target, joiner)
  }

  override revoke(): void {
    this.left()
  }

  /** A join that times out or is cancelled leaves the thread joinable. */
  protected override left(): void {
    this.target.disposition = 'joinable'
  }
}

export const JOIN: Action<Task, number | undefined> = {
  name: 'thread.join',
  preemptible: true,
  start(task, target, timeout) {
    if (target === task) throw new ThreadError('EDEADLK', `${task.name} cannot join itself`)
    if (target.disposition !== 'joinable') throw notJoinable(`${task.name} cannot join`, target)
    target.disposition = 'joined'
    if (target.state === 'finished') return collect(target, task)
    target.joinQueue ??= new JoinQueue(target)
    return target.joinQueue.block(task, timeout)
  },
}

export function detach(task: Task): void {
  if (task.disposition !== 'joinable') throw notJoinable('cannot detach', task)
  task.disposition = 'detached'
  if (task.state === 'finished' && task.scheduler.failures.has(task)) task.scheduler.stop()
}

export function promiseOf(task: Task): Promise<unknown> {
  const extras = task.extend()
  extras.promise ??= new Promise((resolve, reject) => {
    const deliver = (): void => {
      try {
        resolve(collect(task, undefined))
      } catch (error) {
        reject(error)
      }
    }
    if (task.state === 'finished') deliver()
    else extras.watchers.push(deliver)
  })
  return extras.promise
}

/** Gives the result of a finished thread, or throws its error. */
export function collect(target: Task, joiner: Task | undefined): unknown {
  if (target.failed) {
    if (target.id !== 0) target.scheduler.failures.claim(target)
    target.extras?.group?.forget(target)
    throw target.value
  }
  if (!target.cancelled) return target.value
  if (joiner !== undefined && joiner === target.extras?.canceller) return undefined
  throw new ThreadError('ECANCELED', `${target.name} was cancelled, so it has no result`)
}

function notJoinable(attempt: string, { name, disposition }: Task): ThreadError {
  return new ThreadError('EINVAL', `${attempt} ${name}: it is ${disposition} already`)
}
