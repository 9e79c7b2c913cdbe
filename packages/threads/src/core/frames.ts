/**
 * Runs a thread's generators, forwards or to unwind them.
 *
 * A thread is unwound with `return`, which runs `finally` blocks and skips `catch` blocks. But the language forgets
 * a `return` if a `finally` in an inner generator yields: the outer one then carries on after its `yield*`, as if
 * nothing had happened. So the generators are closed one by one, innermost first, each run to its end.
 */
import { checkOperation, kindOf } from '../arguments.ts'
import { ThreadError } from '../errors.ts'
import type { Operation, ThreadBody } from '../thread.ts'
import type { Call } from './call.ts'
import type { Frame, Task } from './task.ts'

const GENERATOR_PROTOTYPE: Frame = Object.getPrototypeOf(function* () {}).prototype

/** Runs `task` until an operation suspends it, and returns true if its code has ended instead. */
export function advance(task: Task, call: Call): boolean {
  let step: IteratorResult<unknown> | undefined
  try {
    step = task.interrupted ? unwind(task, call) : (task.frame ?? begin(task)).next()
    if (isParked(task)) return false
  } catch (error) {
    call.action = undefined
    task.fail(error)
  }
  return step?.done && task.extras === undefined ? conclude(task, call, step.value) : settle(task, call, step)
}

/** The rest of `advance`, for a thread that has thrown, is unwinding, or has used a bare `yield`. */
function settle(task: Task, call: Call, first: IteratorResult<unknown> | undefined): boolean {
  for (let step = first; ; ) {
    if (step === undefined || step.done) {
      conclude(task, call, step?.value)
      task.frame = task.extras?.outerFrames.pop()
      if (task.frame === undefined) return true
    } else if (isParked(task)) return false

    const frame = task.frame as Frame
    try {
      if (step === undefined || step.done) step = frame.return(undefined)
      else step = task.suspended ? unwind(task, call) : frame.throw(bareYield(task, call))
    } catch (error) {
      call.action = undefined
      task.fail(error)
      step = undefined
    }
  }
}

/** Whether an operation has ended the turn. One that suspends the thread only to unwind it has not. */
function isParked(task: Task): boolean {
  return task.suspended && (task.state !== 'running' || !task.interrupted)
}

/** Notes that a generator has ended with `value`. */
function conclude(task: Task, call: Call, value: unknown): true {
  if (call.action !== undefined) task.fail(call.forgotten(task))
  if (!task.failed && task.extras?.ending === undefined) task.value = value
  return true
}

/** Calls the body in the thread's first turn, so that even a plain function runs as that thread. */
function begin(task: Task): Frame {
  if (task.rejection !== undefined) throw task.takeRejection()
  const result = (task.body as ThreadBody<unknown, unknown[]>).apply(undefined, task.args as unknown[])
  task.body = undefined
  task.args = undefined
  task.frame = kindOf(result) === 'Generator' ? (result as Frame) : delegate(checkOperation(task.name, result))
  return task.frame
}

function* delegate(operation: Operation<unknown>): Frame {
  return yield* operation
}

/** Starts to close the innermost generator, and lists the others for later. */
function unwind(task: Task, call: Call): IteratorResult<unknown> {
  const extras = task.extend()
  extras.ending ??= 'cancelled'
  task.interrupted = false
  task.suspended = false
  task.abortOperation()
  if (task.frame === undefined) return { done: true, value: undefined }
  for (const frame of chainOf(task.frame, call)) extras.outerFrames.push(frame)
  task.frame = extras.outerFrames.pop() as Frame
  return task.frame.return(undefined)
}

/**
 * `outermost`, and the generators that it is delegating to. They show themselves only by having their `return`
 * called. So that method is wrapped for the length of one call, which the operation at the bottom declines: no
 * generator moves, and no code of the user's runs. Where built-ins are frozen, only `outermost` is found.
 */
function chainOf(outermost: Frame, call: Call): Frame[] {
  const chain = [outermost]
  const original = GENERATOR_PROTOTYPE.return
  function record(this: Frame, value: unknown): IteratorResult<unknown> {
    if (this !== outermost) chain.push(this)
    return original.call(this, value)
  }
  if (!wrapReturn(record)) return chain
  call.probing = true
  try {
    outermost.return(undefined)
  } finally {
    call.probing = false
    wrapReturn(original)
  }
  return chain
}

function wrapReturn(value: Frame['return']): boolean {
  return Reflect.defineProperty(GENERATOR_PROTOTYPE, 'return', { value })
}

function bareYield(task: Task, call: Call): ThreadError {
  const advice = call.action ? `\`yield* ${call.action.name}(…)\`` : '`yield* operation`, or `yield* yieldNow()`'
  call.action = undefined
  return new ThreadError('MISSING_YIELD', `${task.name} used \`yield\` with no star: write ${advice}`)
}
