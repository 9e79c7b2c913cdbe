import { checkCallback, refuse } from './arguments.ts'
import { caller } from './core/context.ts'
import type { Task } from './core/task.ts'

/**
 * A value of which each thread has its own.
 *
 * @example
 * const calls = new ThreadLocal(() => 0)
 * calls.set(calls.get() + 1)
 */
export class ThreadLocal<T> {
  private readonly values = new WeakMap<Task, T>()

  /**
   * @param initial makes a thread's value, if it reads before it writes
   * @param destroy is given the value of each thread that has one, in that thread, as it ends
   */
  constructor(
    private readonly initial: () => T,
    private readonly destroy?: (value: T) => void,
  ) {
    if (typeof initial !== 'function') refuse('ThreadLocal', 'initial', 'a function, such as `() => 0`', initial)
    checkCallback('ThreadLocal', 'destroy', destroy)
  }

  get(): T {
    const task = caller('threadLocal.get')
    if (!this.values.has(task)) this.set(this.initial())
    return this.values.get(task) as T
  }

  set(value: T): void {
    const task = caller('threadLocal.set')
    const { destroy, values } = this
    if (destroy !== undefined && !values.has(task)) task.extend().destructors.push(() => destroy(values.get(task) as T))
    values.set(task, value)
  }
}
