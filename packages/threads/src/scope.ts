import { checkBody, checkOperation } from './arguments.ts'
import { shielded } from './control.ts'
import { type Action, compose, prepare } from './core/call.ts'
import { signed } from './core/failures.ts'
import type { Group, Task } from './core/task.ts'
import { WaitQueue } from './core/wait-queue.ts'
import type { Operation, ThreadBody } from './thread.ts'

/** The threads of a scope. Its owner waits here for one of them to fail, or the last to end. */
class Members extends WaitQueue implements Group {
  readonly live = new Set<Task>()
  private readonly failed: Task[] = []

  get label(): string {
    return 'the threads of its scope'
  }

  /** The first thread to have failed with no one to take its error. */
  get culprit(): Task | undefined {
    return this.failed.find((task) => task.disposition === 'joinable' && task.scheduler.failures.has(task))
  }

  add(task: Task): void {
    const extras = task.extend()
    extras.group = this
    this.live.add(task)
    extras.watchers.push(() => {
      this.live.delete(task)
      if (task.failed && task.disposition === 'joinable') this.failed.push(task)
      if (task.failed || this.live.size === 0) this.grantAll()
    })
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
    for (const member of members.live) member.cancelFor(owner)
    yield* prepare(WATCH, members, undefined)
  }
}
