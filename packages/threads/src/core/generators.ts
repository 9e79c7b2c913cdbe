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
import { dropOperation } from './cancellation.ts'
import type { AnyGenerator, CallView, Task } from './task.ts'

type Step = IteratorResult<unknown>

const GENERATOR_PROTOTYPE: AnyGenerator = Object.getPrototypeOf(function* () {}).prototype

/** Runs `task` until an operation suspends it, and returns true if its code has ended instead. */
export function advance(task: Task, call: CallView): boolean {
  let step: Step | undefined
  try {
    const unwinds = task.interrupted && task.resumption?.irrevocable !== true
    step = unwinds ? unwind(task, call) : (task.generator ?? begin(task)).next()
    if (isParked(task)) return false
  } catch (error) {
    call.action = undefined
    task.fail(error)
  }
  return step?.done && task.extras === undefined ? conclude(task, call, step.value) : advanceSlowly(task, call, step)
}

/** The rest of `advance`, for a thread that has thrown, is unwinding, or has used a bare `yield`. */
function advanceSlowly(task: Task, call: CallView, first: Step | undefined): boolean {
  for (let step = first; ; ) {
    if (step === undefined || step.done) {
      conclude(task, call, step?.value)
      task.generator = task.extras?.outerGenerators.pop()
      if (task.generator === undefined) return true
    } else if (isParked(task)) return false

    const generator = task.generator as AnyGenerator
    try {
      if (step === undefined || step.done) step = generator.return(undefined)
      else step = task.resumption === undefined ? generator.throw(bareYield(task, call)) : unwind(task, call)
    } catch (error) {
      call.action = undefined
      task.fail(error)
      step = undefined
    }
  }
}

/** Whether an operation has ended the turn. One that suspends the thread only to unwind it has not. */
function isParked(task: Task): boolean {
  return task.resumption !== undefined && (task.state !== 'running' || !task.interrupted)
}

/** Notes that a generator has ended with `value`. */
function conclude(task: Task, call: CallView, value: unknown): true {
  if (call.action !== undefined) task.fail(call.forgotten(task))
  if (!task.failed && task.extras?.ending === undefined) task.value = value
  return true
}

/** Calls the body in the thread's first turn, so that even a plain function runs as that thread. */
function begin(task: Task): AnyGenerator {
  const { resumption, body, args } = task
  task.resumption = undefined
  // Only the error of a `switch` hook can be waiting for a new thread.
  resumption?.claim(task)
  const result = (body as ThreadBody<unknown, unknown[]>).apply(undefined, args as unknown[])
  task.body = undefined
  task.args = undefined
  task.generator =
    kindOf(result) === 'Generator' ? (result as AnyGenerator) : delegate(checkOperation(task.name, result))
  return task.generator
}

function* delegate(operation: Operation<unknown>): AnyGenerator {
  return yield* operation
}

/** Starts to close the innermost generator, and lists the others for later. */
function unwind(task: Task, call: CallView): Step {
  const extras = task.extend()
  extras.ending ??= 'cancelled'
  task.interrupted = false
  dropOperation(task)
  if (task.generator === undefined) return { done: true, value: undefined }
  for (const generator of chainOf(task.generator, call)) extras.outerGenerators.push(generator)
  task.generator = extras.outerGenerators.pop() as AnyGenerator
  return task.generator.return(undefined)
}

/**
 * `outermost`, and the generators that it is delegating to. Each shows itself only by having its `return` called by
 * the one above. So for a moment that method is one that notes its generator and declines, as the operation at the
 * bottom does: no generator moves, no code of the user's runs, and the stack stays shallow. Where built-ins are
 * frozen, only `outermost` is found.
 */
function chainOf(outermost: AnyGenerator, call: CallView): AnyGenerator[] {
  const chain = [outermost]
  const original = GENERATOR_PROTOTYPE.return
  function note(this: AnyGenerator): Step {
    chain.push(this)
    return { done: false, value: undefined }
  }
  if (!replaceReturn(note)) return chain
  call.probing = true
  try {
    for (const generator of chain) original.call(generator, undefined)
  } finally {
    call.probing = false
    replaceReturn(original)
  }
  return chain
}

function replaceReturn(value: AnyGenerator['return']): boolean {
  return Reflect.defineProperty(GENERATOR_PROTOTYPE, 'return', { value })
}

function bareYield(task: Task, call: CallView): ThreadError {
  const advice = call.action ? `\`yield* ${call.action.name}(…)\`` : '`yield* operation`, or `yield* yieldNow()`'
  call.action = undefined
  return new ThreadError('MISSING_YIELD', `${task.name} used \`yield\` with no star: write ${advice}`)
}
