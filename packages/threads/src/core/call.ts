/**
 * Operations. A new generator for each would cost more than the switch itself, so a scheduler has one `Call`, which
 * is filled in by `mutex.lock()` and its kin, and carried out by the `yield*` that follows:
 *
 *   mutex.lock()    `prepare` stores the action, and does nothing else
 *   yield*          `next` starts the action, which gives its result or suspends the thread
 *   a later turn    `next` gives the result of the wait
 *
 * An action that is still stored at the thread's next call, or at its end, has had no `yield*`.
 */
import { ThreadError } from '../errors.ts'
import type { Operation, Suspension } from '../thread.ts'
import { caller } from './context.ts'
import { type Action, type CallView, NOTHING, type Resumption, type SchedulerView, type Task } from './task.ts'

/** The action before which a thread has lost its turn. */
class Deferred implements Resumption {
  constructor(
    private readonly action: Action,
    private readonly target: unknown,
    private readonly argument: unknown,
  ) {}

  claim(task: Task): unknown {
    return this.action.start(task, this.target, this.argument)
  }

  revoke(): void {}
}

type Step = IteratorResult<Suspension, unknown>

const SUSPENDED = { done: false, value: undefined } as unknown as Step

export class Call implements CallView {
  action: Action | undefined = undefined
  target: unknown = undefined
  argument: unknown = undefined
  /** While set, `return` leaves the thread where it is. */
  probing = false
  private readonly result: IteratorReturnResult<unknown> = { done: true, value: undefined }

  constructor(private readonly scheduler: SchedulerView) {}

  [Symbol.iterator](): this {
    return this
  }

  next(): Step {
    const { action, scheduler } = this
    const task = scheduler.running
    if (action === undefined || task === undefined) return this.resume(task)
    this.action = undefined
    scheduler.steps++
    if (task.interrupted || (action.preemptible && scheduler.mustStop(task))) return this.defer(task, action)
    return this.conclude(task, action.start(task, this.target, this.argument))
  }

  return(): Step {
    return this.probing ? SUSPENDED : { done: true, value: undefined }
  }

  /** Drops the stored action, and returns the error to throw for it. */
  forgotten(task: Task): ThreadError {
    const { name } = this.action as Action
    this.action = undefined
    const message = `${task.name} called ${name}() and did not run it: write \`yield* ${name}(…)\``
    return new ThreadError('MISSING_YIELD', message)
  }

  private conclude(task: Task, value: unknown): Step {
    if (task.resumption !== undefined) return SUSPENDED
    this.result.value = value
    return this.result
  }

  private defer(task: Task, action: Action): Step {
    task.resumption = new Deferred(action, this.target, this.argument)
    return SUSPENDED
  }

  private resume(task: Task | undefined): Step {
    const resumption = task?.resumption
    if (task === undefined || resumption === undefined) throw spent(task)
    task.resumption = undefined
    return this.conclude(task, resumption === NOTHING ? undefined : resumption.claim(task))
  }
}

function spent(task: Task | undefined): ThreadError {
  const advice = 'write `yield*` right before the call that makes it'
  return new ThreadError('EINVAL', `${task?.name ?? 'the host'} used an operation that is spent: ${advice}`)
}

/** The operation that carries out `action` in the running thread. */
export function prepare<T, Target, Argument>(
  action: Action<Target, Argument>,
  target: Target,
  argument: Argument,
): Operation<T> {
  const task = caller(action.name)
  const { call, trace } = task.scheduler
  if (trace !== undefined) trace(task, action.name)
  call.action = action as Action
  call.target = target
  call.argument = argument
  return call as unknown as Operation<T>
}

/** An operation written as a generator, wrapped so that a forgotten `yield*` is noticed here too. */
export function compose<T>(name: string, steps: (task: Task) => Operation<T>): Operation<T> {
  const task = caller(name)
  const { call, trace } = task.scheduler
  if (trace !== undefined) trace(task, name)
  const marker: Action = { name, preemptible: false, start() {} }
  call.action = marker
  return {
    [Symbol.iterator]() {
      if (call.action !== marker) throw spent(task)
      call.action = undefined
      return steps(task)[Symbol.iterator]()
    },
  }
}
