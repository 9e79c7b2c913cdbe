/** The calls that make, end, join and cancel threads. A `pthread_t` is its thread's id plus one, and is never reused. */
import { MachineError } from '@mem/machine'
import { currentThread, type Operation, setCancellable, spawn } from '@mem/threads'
import type { AddressSpace } from '../processor/address-space.ts'
import { Continuation } from '../processor/continuation.ts'
import { PAGE_SIZE } from '../processor/layout.ts'
import type { Ram } from '../processor/ram.ts'
import { MAIN_STACK_BYTES, type Stack, type Stacks } from '../processor/stacks.ts'
import { ProcessExit } from '../wasi/index.ts'
import { EAGAIN, EBUSY, EDEADLK, EINVAL, END_CANCELLED, ESRCH, ETIMEDOUT, NO_WAIT, START_THREAD } from './abi.ts'
import { CThread } from './c-thread.ts'
import { type Dispatcher, POINT, VISIBLE } from './dispatcher.ts'
import { type Request, waitFor } from './requests.ts'
import type { ThreadLocals } from './thread-locals.ts'

/** What threads need of their process. */
export interface ThreadHost {
  readonly ram: Ram
  readonly space: AddressSpace
  readonly stacks: Stacks
  readonly threadLocals: ThreadLocals
  exported(name: string): (...args: number[]) => unknown
}

/** A thread that has not been joined, or has not ended if it is detached. */
interface Known {
  readonly thread: CThread
  disposition: 'joinable' | 'being joined' | 'detached'
  value: number
}

/** The stack that a thread gets by default, by how many are alive: all must fit in 32 bits of addresses. */
const DEFAULT_STACKS = [
  { below: 32, bytes: MAIN_STACK_BYTES },
  { below: 256, bytes: 2 ** 20 },
  { below: Number.POSITIVE_INFINITY, bytes: 2 ** 17 },
]
/** Added to a size that the program chooses, since the C library's frames are not of the sizes that it counted on. */
const STACK_MARGIN = 65536
const RETURNED = new ProcessExit(0)
const STACK_ALIGN = 16
/** The bits of `set_cancel`'s argument. */
const [CANCEL_TYPE, CANCEL_VALUE] = [2, 1]

export class Lifecycle {
  private readonly known = new Map<number, Known>()

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly host: ThreadHost,
  ) {}

  /** The body of the run's first thread. When `main` returns, the process ends. */
  *main(continuation: Continuation): Operation<void> {
    const thread = new CThread(continuation, this.host.exported('_start'))
    this.admit(thread, currentThread(), 'joinable')
    this.dispatcher.current = thread
    yield* this.live(thread, undefined)
  }

  imports(): Record<string, unknown> {
    const { dispatcher } = this
    return {
      self: () => dispatcher.current.thread.id + 1,
      record: (record: number) => {
        dispatcher.current.record ||= record
        return dispatcher.current.record
      },
      create: dispatcher.blocking((...args) => this.create(...args), VISIBLE),
      exit: dispatcher.leaving((value) => this.exit(value)),
      join: dispatcher.blocking((id, result, timeout) => this.join(id, result >>> 0, timeout), POINT),
      detach: dispatcher.blocking((id) => this.withThread(id, (known) => this.detach(id, known))),
      cancel: dispatcher.blocking((id) => this.withThread(id, ({ thread }) => cancel(thread)), VISIBLE),
      test_cancel: dispatcher.blocking(() => 0, { ...POINT, ...VISIBLE }),
      set_cancel: dispatcher.blocking((flags) => setCancel(dispatcher.current, flags)),
      get_policy: (id: number) => this.known.get(id)?.thread.policy ?? -1,
      get_priority: (id: number) => this.known.get(id)?.thread.thread.basePriority ?? -1,
      describe: (id: number, into: number) => this.withThread(id, (known) => this.describe(known, into >>> 0)),
      set_priority: dispatcher.blocking((id, policy, priority) =>
        this.withThread(id, ({ thread }) => {
          thread.policy = policy
          thread.thread.priority = priority
          dispatcher.prioritized = true
          return 0
        }),
      ),
    }
  }

  /** `request` is the address of five words: where to put the id, the routine, its argument, and the stack. */
  private create(request: number, detached: number, policy: number, priority: number): number {
    const { dispatcher, host } = this
    const { memory } = host.space
    const [idAddress, routine, argument, ownStack, stackBytes] = [0, 4, 8, 12, 16].map((offset) =>
      memory.getUint32((request >>> 0) + offset, true),
    )
    const { address, image, bias } = host.threadLocals
    // The variables are aligned as main's are, whatever they need.
    const align = Math.max(STACK_ALIGN, Math.min(address & -address, PAGE_SIZE))
    const localBytes = Math.ceil(image.length / align) * align
    const byDefault = DEFAULT_STACKS.find(({ below }) => dispatcher.threads.size < below)?.bytes as number
    const wanted = stackBytes ? stackBytes + STACK_MARGIN : byDefault
    const mapped = host.stacks.allocate(Math.max(1, localBytes + (ownStack ? 0 : wanted)))
    if (mapped === undefined) return EAGAIN
    const locals = mapped.top - localBytes
    if (image.length > 0) memory.write(locals, image)
    const top = ownStack ? ownStack + stackBytes : locals
    const stack = { bottom: ownStack || mapped.bottom, top: top - (top % STACK_ALIGN) }

    const start = host.exported(START_THREAD)
    const thread = new CThread(new Continuation(host.ram, stack, locals - bias), () => start(routine, argument))
    const body = () => this.live(thread, mapped)
    thread.policy = policy
    thread.stackBytes = stackBytes || byDefault
    try {
      const spawned = priority === 0 ? spawn(body) : spawn({ priority }, body)
      this.admit(thread, spawned, detached ? 'detached' : 'joinable')
    } catch (error) {
      host.stacks.free(mapped)
      if (error instanceof MachineError && error.code === 'THREAD_LIMIT') return EAGAIN
      throw error
    }
    memory.setUint32(idAddress, thread.thread.id + 1, true)
    dispatcher.prioritized ||= priority !== 0
    if (dispatcher.threads.size === 2) dispatcher.startTurn()
    return 0
  }

  private admit(thread: CThread, spawned: CThread['thread'], disposition: Known['disposition']): void {
    thread.thread = spawned
    this.dispatcher.threads.set(spawned, thread)
    this.known.set(spawned.id + 1, { thread, disposition, value: 0 })
  }

  /** Main has no `stack` to give back: others may go on using its variables after its `pthread_exit`. */
  private *live(thread: CThread, stack: Stack | undefined): Operation<void> {
    const { dispatcher } = this
    setCancellable(false)
    thread.started = true
    if (thread.cancelRequested) thread.thread.cancel()
    try {
      yield* dispatcher.serve(thread)
      // Only main's export returns.
      if (!thread.exited) throw RETURNED
    } catch (error) {
      yield* dispatcher.end(thread, error)
    } finally {
      if (thread.thread.cancelled) yield* this.cleanUp(thread)
      const id = thread.thread.id + 1
      if (this.known.get(id)?.disposition === 'detached') this.known.delete(id)
      dispatcher.threads.delete(thread.thread)
      if (stack) this.host.stacks.free(stack)
    }
  }

  /** Runs the cleanup handlers and the destructors of a cancelled thread, beneath the calls that it was in. */
  private *cleanUp(thread: CThread): Operation<void> {
    thread.cancelEnabled = false
    thread.continuation.abandon()
    thread.entry = this.host.exported(END_CANCELLED)
    try {
      yield* this.dispatcher.serve(thread)
    } catch (error) {
      yield* this.dispatcher.end(thread, error)
    }
  }

  private withThread(id: number, call: (known: Known) => number): number {
    const known = this.known.get(id)
    return known === undefined ? ESRCH : call(known)
  }

  private join(id: number, result: number, timeout: number): number | Request {
    const known = this.known.get(id)
    if (known === undefined) return ESRCH
    if (known.thread === this.dispatcher.current) return EDEADLK
    if (known.disposition !== 'joinable') return EINVAL
    const ended = known.thread.thread.state === 'finished'
    if (timeout !== NO_WAIT && (!ended || this.dispatcher.stepping)) return this.waitForEnd(id, known, result, timeout)
    return ended ? this.collect(id, known, result) : EBUSY
  }

  private *waitForEnd(id: number, known: Known, result: number, timeout: number): Request {
    known.disposition = 'being joined'
    try {
      // The join of a cancelled thread is an error to the scheduler, and none to C.
      const error = yield* waitFor(timeout, (options) => known.thread.thread.join(options))
      return error === ETIMEDOUT ? error : this.collect(id, known, result)
    } finally {
      known.disposition = 'joinable'
    }
  }

  private collect(id: number, { value }: Known, result: number): number {
    this.known.delete(id)
    if (result !== 0) this.host.space.memory.setInt32(result, value, true)
    return 0
  }

  private detach(id: number, known: Known): number {
    if (known.disposition !== 'joinable') return EINVAL
    known.disposition = 'detached'
    if (known.thread.thread.state === 'finished') this.known.delete(id)
    return 0
  }

  /** Stores three words: the bottom of a thread's stack, its size, and whether the thread is detached. */
  private describe({ thread, disposition }: Known, into: number): number {
    const { bottom, top } = thread.continuation.stack
    const bytes = thread.stackBytes || top - bottom
    const words = [Math.max(bottom, top - bytes), bytes, Number(disposition === 'detached')]
    for (const [at, word] of words.entries()) this.host.space.memory.setUint32(into + 4 * at, word, true)
    return 0
  }

  private exit(value: number): void {
    const { current } = this.dispatcher
    const known = this.known.get(current.thread.id + 1) as Known
    known.value = value
    current.exited = true
  }
}

function cancel(thread: CThread): number {
  thread.cancelRequested = true
  // The scheduler would never run a thread that is cancelled before its first turn, and C's must reach a point.
  if (thread.started) thread.thread.cancel()
  return 0
}

/** Sets the state or the type of cancellation, and returns what it was. */
function setCancel(thread: CThread, flags: number): number {
  const value = (flags & CANCEL_VALUE) !== 0
  const before = flags & CANCEL_TYPE ? thread.cancelAsynchronous : !thread.cancelEnabled
  if (flags & CANCEL_TYPE) thread.cancelAsynchronous = value
  else thread.cancelEnabled = !value
  thread.passedPoint = false
  return Number(before)
}
