/**
 * Runs C threads as threads of @mem/threads. Each is a loop: run its code until that unwinds with a request, carry
 * the request out with `yield*`, and go back into the code with the result.
 */
import { checkpoint, halt, type Operation, setCancellable, type Thread, type Whereabouts, yieldNow } from '@mem/threads'
import { type CallSite, ProgramError, placeOf } from '../errors.ts'
import type { Executable } from '../executable.ts'
import { blame } from '../failures.ts'
import type { AddressSpace } from '../processor/address-space.ts'
import { PREEMPTION, REGISTER } from '../processor/layout.ts'
import type { Ram } from '../processor/ram.ts'
import { ProcessExit } from '../wasi/index.ts'
import type { CThread } from './c-thread.ts'
import type { Call, Pause, Request } from './requests.ts'

/** The rounds of loops that count as one step of the scheduler. */
const BUDGET = 20_000
/** In a search, where the other steps are single accesses, and their number bounds the time of a run. */
const EXPLORING_BUDGET = 200
/** A thread that is deep in calls gets more, or unwinding them would be all that it did. */
const BUDGET_PER_SAVED_WORD = 16
const UNLIMITED = 2 ** 31 - 1

const OPERATIONS = { [PREEMPTION.budget]: 'a loop', [PREEMPTION.read]: 'a read', [PREEMPTION.write]: 'a write' }

export interface Traits {
  /** It is a cancellation point. */
  point?: boolean
  /** Other threads can see what it does, and it waits in no operation before which they could run. */
  needsStep?: boolean
}

export const POINT: Traits = { point: true }
export const VISIBLE: Traits = { needsStep: true }

export class Dispatcher {
  /** The thread whose code is running, or ran last. */
  current!: CThread
  /** Those that have not ended. */
  readonly threads = new Map<Thread, CThread>()
  /** Once a thread has a priority, any call may have readied a higher one. */
  prioritized = false
  /** The exit or the error that has ended the run. */
  ending: { error: unknown; thread: CThread } | undefined = undefined
  private readonly ram: Ram
  /** While true, a thread is entered only to see its calls. */
  private inspecting = false

  constructor(
    private readonly executable: Executable,
    private readonly space: AddressSpace,
    private readonly errnoAddress: number,
    /** Whether every call, and every access that another thread might see, is a step. */
    private readonly exploring: boolean,
  ) {
    this.ram = executable.ram
  }

  /** Runs a thread's code until its export returns, or a call suspends it with no request. */
  *serve(thread: CThread): Operation<void> {
    for (;;) {
      this.enter(thread)
      const { request } = thread
      if (request === undefined) return
      thread.request = undefined
      setCancellable(thread.cancellable)
      if (request === 'step') yield* checkpoint()
      else if (request === 'yield') yield* yieldNow()
      else thread.result = yield* request
    }
  }

  /** Ends the whole run, as a process ends. */
  *end(thread: CThread, thrown: unknown): Operation<never> {
    const error = blame(thrown, this.executable.backtraces)
    if (error instanceof ProcessExit && this.stepping) {
      // Other threads may run until the very end.
      setCancellable(false)
      thread.operation = 'exit'
      thread.continuation.abandon()
      yield* checkpoint()
    }
    this.ending ??= { error, thread }
    return yield* halt(error instanceof ProcessExit && error.status === 0 ? undefined : new Error('halted'))
  }

  /** Whether another thread may run before each call and each access. A call that waits then takes no short cut. */
  get stepping(): boolean {
    return this.ram.get(REGISTER.stepping) !== 0
  }

  /** Makes an import of a call that may suspend its thread. */
  blocking(call: Call, { point = false, needsStep = false }: Traits = {}): (...args: number[]) => number {
    return (a, b, c, d) => {
      if (this.resuming) return this.resume()
      const thread = this.current
      thread.atPoint = point
      thread.operation = ''
      if ((needsStep && this.stepping) || thread.cancelsNow) {
        return this.suspend(this.afterStep(thread, () => call(a, b, c, d)))
      }
      const outcome = call(a, b, c, d)
      if (typeof outcome !== 'number') return this.suspend(outcome)
      thread.atPoint = false
      return this.prioritized || thread.cancelsNow ? this.pause('step', outcome) : outcome
    }
  }

  /** Makes an import that ends the innermost `serve` of its thread. */
  leaving(call: (value: number) => void): (value: number) => number {
    return (value) => {
      if (this.resuming) return this.resume()
      call(value)
      return this.suspend(undefined)
    }
  }

  /** The import `sched_yield`. */
  giveWay(): number {
    if (this.resuming) return this.resume()
    this.current.atPoint = false
    this.current.operation = ''
    return this.pause('yield', 0)
  }

  preempt(reason: number): void {
    if (this.resuming) this.resume()
    else {
      this.current.atPoint = false
      this.current.operation = OPERATIONS[reason as keyof typeof OPERATIONS]
      this.pause('step', 0)
    }
  }

  /** Gives the running thread a new budget. One that is alone needs none, unless its steps are to be counted. */
  startTurn(): void {
    const { ram, exploring, current } = this
    const alone = this.threads.size === 1
    const budget = (exploring ? EXPLORING_BUDGET : BUDGET) + BUDGET_PER_SAVED_WORD * current.continuation.savedWords
    ram.set(REGISTER.budget, alone && !exploring ? UNLIMITED : Math.min(budget, UNLIMITED))
    ram.set(REGISTER.stepping, exploring && !alone ? 1 : 0)
  }

  /** Where a thread is. It goes back into the thread's calls to see, so it is slow. */
  locate(target: Thread): Whereabouts | undefined {
    if (this.ending?.thread.thread === target) {
      const { error } = this.ending
      return { operation: 'exit', location: error instanceof ProgramError ? placeOf(error.backtrace) : undefined }
    }
    const thread = this.threads.get(target)
    if (!thread?.continuation.suspended) return thread && { operation: thread.operation }
    const backtrace = this.backtraceOf(thread)
    const called = backtrace[backtrace.findIndex(({ user }) => user) - 1]
    return { operation: thread.operation || called?.name, location: placeOf(backtrace) }
  }

  /** Whether an import is called again on the way back into a suspended thread. */
  private get resuming(): boolean {
    return this.ram.get(REGISTER.switching) !== 0
  }

  private backtraceOf(thread: CThread): CallSite[] {
    thread.continuation.load()
    this.inspecting = true
    try {
      thread.entry()
      return []
    } catch (error) {
      return this.executable.backtraces.of(error as Error)
    } finally {
      this.inspecting = false
      this.ram.set(REGISTER.switching, 0)
      this.ram.set(REGISTER.halted, 0)
    }
  }

  private enter(thread: CThread): void {
    if (thread !== this.current) this.switchTo(thread)
    this.startTurn()
    thread.continuation.load()
    thread.entry()
    thread.continuation.store()
  }

  /** The C library has one `errno`, so each thread's waits here while others run. */
  private switchTo(thread: CThread): void {
    const { errnoAddress } = this
    const { memory } = this.space.common
    if (errnoAddress !== 0) {
      const errno = memory.getInt32(errnoAddress, true)
      this.current.errno = errno
      if (errno !== thread.errno) memory.setInt32(errnoAddress, thread.errno, true)
    }
    this.current = thread
  }

  private pause(kind: Pause, result: number): number {
    this.current.result = result
    return this.suspend(kind)
  }

  private suspend(request: Request | Pause | undefined): number {
    this.current.request = request
    this.ram.set(REGISTER.switching, 1)
    return 0
  }

  private resume(): number {
    if (this.inspecting) throw new Error('inspected')
    this.ram.set(REGISTER.switching, 0)
    return this.current.result
  }

  private *afterStep(thread: CThread, call: () => number | Request): Request {
    yield* checkpoint()
    this.switchTo(thread)
    const outcome = call()
    if (typeof outcome !== 'number') return yield* outcome
    thread.atPoint = false
    if (!thread.cancelsNow) return outcome
    setCancellable(true)
    yield* checkpoint()
    return outcome
  }
}
