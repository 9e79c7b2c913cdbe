import { checkBody, checkOperation } from './arguments.ts'
import { compose, prepare } from './core/call.ts'
import { cancel, shielded } from './core/cancellation.ts'
import { signed } from './core/failures.ts'
import type { Action, Group, Task } from './core/task.ts'
import { WaitQueue } from './core/wait-queue.ts'
import type { Operation, ThreadBody } from './thread.ts'

/** The threads of a scope. Its owner waits here for one of them to fail, or the last to end. */
class Members extends WaitQueue implements Group {
  readonly live = new Set<Task>()
  /** Those that have failed, until someone takes the error. */
  private readonly failed = new Set<Task>()
  /** Once the members have been cancelled, those that have been spawned since. */
  private latecomers: Task[] | undefined = undefined

  get label(): string {
    return 'the threads of its scope'
  }

  /** The first thread to have failed with no one to take its error. */
  get culprit(): Task | undefined {
    for (const task of this.failed) if (task.disposition === 'joinable') return task
    return undefined
  }

  add(task: Task): void {
    const extras = task.extend()
    extras.group = this
    this.live.add(task)
    this.latecomers?.push(task)
    extras.watchers.push(() => {
      this.live.delete(task)
      if (task.failed && task.disposition === 'joinable') this.failed.add(task)
      if (task.failed || this.live.size === 0) this.grantAll()
    })
  }

  forget(task: Task): void {
    this.failed.delete(task)
  }

  cancelAll(owner: Task): void {
    const uncancelled = this.latecomers ?? [...this.live]
    this.latecomers = []
    for (const member of uncancelled) cancel(member, owner)
  }

  override blockers(): Task[] {
    return [...this.live]
  }
}

const WATCH: Action<Members> = {
  name: 'scope',
  preemptible: false,
  start: (task, members) => members.block(task, undefined),
}

/**
 * Runs `body` in the calling thread, and does not end until every thread spawned in it has, and theirs too.
 * They are cancelled if the body throws or is cancelled. Once the body has returned, the error of a thread that
 * no one has joined cancels the rest, and is thrown here.
 *
 * @example
 * yield* scope(function* () {
 *   for (const file of files) spawn(compress, file)
 * })
 */
export function scope<T>(body: ThreadBody<T>): Operation<T> {
  checkBody('scope', body)
  return compose('scope', (task) => supervise(task, body))
}

function* supervise<T>(task: Task, body: ThreadBody<T>): Operation<T> {
  const extras = task.extend()
  const outer = extras.group
  const members = new Members()
  extras.group = members
  let result: T
  try {
    result = yield* checkOperation('scope', body())
    while (members.live.size > 0 && members.culprit === undefined) yield* prepare(WATCH, members, undefined)
  } finally {
    extras.group = outer
    if (members.live.size > 0) yield* shielded(task, () => dismiss(task, members))
  }
  const { culprit } = members
  if (culprit === undefined) return result
  task.scheduler.failures.claim(culprit)
  throw signed({ error: culprit.value, task: culprit })
}

function* dismiss(owner: Task, members: Members): Operation<void> {
  while (members.live.size > 0) {
    members.cancelAll(owner)
    yield* prepare(WATCH, members, undefined)
  }
}
