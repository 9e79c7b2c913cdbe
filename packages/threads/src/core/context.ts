/** Which scheduler is running. All copies of the package in a realm share the answer. */
import { ThreadError } from '../errors.ts'
import type { SchedulerView, Task } from './task.ts'

interface Context {
  scheduler: SchedulerView | undefined
}

/** Copies work on each other's objects, so a change to the fields of those needs a new number here. */
const KEY = Symbol.for('@mem/threads.context.2')

function sharedContext(): Context {
  const realm = globalThis as { [KEY]?: Context }
  realm[KEY] ??= { scheduler: undefined }
  return realm[KEY]
}

export const CONTEXT: Context = sharedContext()

/** The running thread, for `call`. Throws if there is none, or if it has left an operation without its `yield*`. */
export function caller(call: string): Task {
  const task = CONTEXT.scheduler?.running
  if (task === undefined) throw noThread(call)
  if (task.scheduler.call.action !== undefined) throw task.scheduler.call.forgotten(task)
  return task
}

function noThread(call: string): ThreadError {
  return new ThreadError('NO_THREAD', `${call}: no thread is running. Call it inside run or runAsync`)
}
