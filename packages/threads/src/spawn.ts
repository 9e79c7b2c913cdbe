import { checkBody, checkName, checkOptions, checkPriority, checkSignal } from './arguments.ts'
import { cancel } from './core/cancellation.ts'
import { caller } from './core/context.ts'
import { onAbort } from './core/signals.ts'
import type { Task } from './core/task.ts'
import { TaskRecord } from './core/task-record.ts'
import type { Thread, ThreadBody } from './thread.ts'

export interface SpawnOptions {
  /** For errors and deadlock reports. `thread 1`, `thread 2` and so on by default. */
  name?: string
  /** Higher goes first, under the `priority` policy and in the queue of a mutex or condition. 0 by default. */
  priority?: number
  /** Cancels the thread when it aborts. */
  signal?: AbortSignal
}

type AnyBody = ThreadBody<unknown, unknown[]>

const OPTIONS = ['name', 'priority', 'signal']

/**
 * Makes a thread that will run `body(...args)`, and queues it behind the ready ones. The caller keeps its turn.
 * One function with arguments is much cheaper than a new `function*` closure for each thread.
 *
 * @example
 * const thread = spawn({ name: 'parser' }, parse, text)
 * const tree = yield* thread.join()
 */
export function spawn<T, Args extends unknown[]>(body: ThreadBody<T, Args>, ...args: Args): Thread<T>
export function spawn<T, Args extends unknown[]>(
  options: SpawnOptions,
  body: ThreadBody<T, Args>,
  ...args: Args
): Thread<T>
export function spawn(first: SpawnOptions | AnyBody, ...args: unknown[]): Thread {
  const parent = caller('spawn')
  if (typeof first !== 'function') return spawnWith(parent, first, args)
  checkBody('spawn', first)
  return launch(parent, new TaskRecord(parent.scheduler, parent.scheduler.nextId, first, args))
}

function spawnWith(parent: Task, options: SpawnOptions, [body, ...args]: unknown[]): Task {
  checkBody('spawn', body ?? options)
  checkOptions('spawn', options, OPTIONS)
  const { name, priority = 0, signal } = options
  checkSignal('spawn', signal)
  const task = new TaskRecord(parent.scheduler, parent.scheduler.nextId, body as AnyBody, args)
  if (name !== undefined) task.extend().name = checkName('spawn', name)
  task.ownPriority = checkPriority('spawn', priority)
  task.effectivePriority = priority
  launch(parent, task)
  if (signal !== undefined) cancelOn(signal, task)
  return task
}

function launch(parent: Task, task: Task): Task {
  parent.scheduler.admit(task)
  parent.extras?.group?.add(task)
  return task
}

function cancelOn(signal: AbortSignal, task: Task): void {
  if (signal.aborted) cancel(task, undefined)
  else task.extend().watchers.push(onAbort(signal, () => cancel(task, undefined)))
}
