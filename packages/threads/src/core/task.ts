/**
 * A *task* is a thread as the scheduler sees it. This file has its states, and the shapes of what it points at.
 *
 *            ┌── yields, or is preempted ──┐
 *            ▼                             │
 *   spawn ► ready ──── the policy ────► running ──► finished
 *            ▲                             │
 *            └── woken ── blocked ◄────────┘
 *
 *   state                  `queue`   `timer`   `resumption`
 *   ready, new             none      none      none
 *   ready, preempted       none      none      the operation, yet to start
 *   ready, yielded         none      none      NOTHING
 *   ready, granted         none      none      the queue that made the grant
 *   ready, rejected        none      none      the error to throw
 *   ready, withdrawn       none      none      NOTHING; it is `interrupted`
 *   running                none      none      none
 *   blocked                one       maybe     NOTHING; it is never `interrupted`
 *   finished               none      none      none
 *
 * Cancellation goes its own way, in cancellation.ts:
 *
 *   stage       `cancelRequested`   `shields`   `interrupted`   `ending`
 *   none        false               any         false           none
 *   held off    true                over 0      false           none
 *   due         true                0           true            none
 *   unwinding   true                any         false           'cancelled'
 *
 * `exit` sets `ending` and `interrupted` by itself, and a deadlock sets `interrupted` at any stage.
 */
import type { ThreadError } from '../errors.ts'
import type { Indexed } from '../indexed.ts'
import type { Linked } from '../linked-list.ts'
import type { MinHeap, Ranked } from '../min-heap.ts'
import type { ReadyReason } from '../policies/policy.ts'
import type { Thread, ThreadBody, ThreadState, Whereabouts } from '../thread.ts'
import type { Clock } from './clock.ts'
import type { Failures } from './failures.ts'

export type AnyGenerator = Generator<unknown, unknown, unknown>

/** What stands in a wait queue: a task or, on a channel, a proxy. */
export interface Waiter extends Linked {
  /** What it has asked of its queue: a number of permits, say. */
  request: unknown
}

/** Its `index` is its place in the scheduler's list. */
export interface Task extends Thread, Waiter, Indexed {
  readonly scheduler: SchedulerView
  state: ThreadState
  /** These two last until its first turn. */
  body: ThreadBody<unknown, unknown[]> | undefined
  args: unknown[] | undefined
  /** The generator that its next turn resumes. */
  generator: AnyGenerator | undefined
  /** Set exactly while it is stopped inside an operation. */
  resumption: Resumption | undefined
  /** Whether it must unwind, in place of going on. */
  interrupted: boolean
  queue: Queue | undefined
  timer: Timer | undefined
  held: Hold[] | undefined
  ownPriority: number
  effectivePriority: number

  /** Its result, or its error if it has `failed`. */
  value: unknown
  failed: boolean
  disposition: 'joinable' | 'joined' | 'detached'
  joinQueue: Queue | undefined
  extras: Extras | undefined

  spawnedAt: number
  /** Below 0 until its first turn. */
  startedAt: number
  /** The step at which it became ready, began its turn or finished. */
  since: number
  runSteps: number
  waitSteps: number

  extend(): Extras
  /** Keeps the first error as the thread's own, and leaves any later one to the run. */
  fail(error: unknown): void
}

/** What few threads need, kept apart so that the rest stay small. */
export class Extras {
  name: string | undefined = undefined
  /** The scope that the threads it spawns belong to. */
  group: Group | undefined = undefined
  /** How many things hold off its cancellation: each `uncancellable` that it is in, and `setCancellable(false)`. */
  shields = 0
  /** What it last gave to `setCancellable`. */
  cancellable = true
  cancelRequested = false
  canceller: Task | undefined = undefined
  /** Set once it has begun to unwind, or is about to. */
  ending: 'cancelled' | 'exited' | undefined = undefined
  /** While it unwinds, the generators that are still to be closed, outermost first. */
  outerGenerators: AnyGenerator[] = []
  /** One for each mutex of its own whose first waiter outranks it. */
  boosts: MinHeap<Ranked> | undefined = undefined
  controller: AbortController | undefined = undefined
  promise: Promise<unknown> | undefined = undefined
  /** Called in the thread, once its code has ended. */
  destructors: (() => void)[] = []
  /** Called once it has finished. */
  watchers: (() => void)[] = []
}

/** How the operation in which a thread is stopped will end. */
export interface Resumption {
  /** At the thread's next turn: gives the operation's result, throws, or suspends the thread again. */
  claim(task: Task): unknown
  /** In place of `claim`, if the thread unwinds: passes on whatever it was granted. */
  revoke(task: Task): void
  /** Whether it cannot be revoked, so that a cancellation waits for the next operation. */
  readonly irrevocable?: boolean
}

export const NOTHING: Resumption = { claim() {}, revoke() {} }

/** What an operation does. */
export interface Action<Target = unknown, Argument = unknown> {
  /** As users write it. */
  readonly name: string
  /** Whether the thread may lose its turn first. False for an action that gives up the turn anyway. */
  readonly preemptible: boolean
  /** Returns the result, unless it suspends the thread. */
  start(task: Task, target: Target, argument: Argument): unknown
}

/** What a thread is blocked on. See wait-queue.ts. */
export interface Queue {
  readonly label: string
  readonly sleeps: boolean
  readonly waitsForHost: boolean
  /** For a `select`, the queues of its cases. */
  readonly alternatives?: readonly Queue[]
  blockers(): Task[]
  block(task: Task, timeout: number | undefined): void
  grantAll(): void
  withdraw(task: Task): void
  expire(task: Task): void
  /** Called when the priority of a waiter has changed. Returns the mutex whose owner inherits that, if any. */
  reposition?(task: Task): Lock | undefined
}

/** A queue whose resource is held by threads. */
export interface Lock extends Queue {
  readonly first: Task | undefined
  /** These two are for a lock whose holder inherits priority. See inheritance.ts. */
  readonly owner?: Task
  boost?: Ranked
  /** Called when `holder` ends without having unlocked. */
  abandon(holder: Task): void
}

/** One thread's hold on one lock. Its `index` is its place in `held`. */
export interface Hold extends Indexed {
  readonly lock: Lock
}

/** The deadline of a blocked thread. Its rank is the time at which it is due. */
export interface Timer extends Ranked {
  readonly task: Task
}

/** The threads of a `scope`. */
export interface Group {
  add(task: Task): void
  /** Called when the error of a member has been taken. */
  forget(task: Task): void
}

/** The operation that is about to run. See call.ts. */
export interface CallView {
  action: Action | undefined
  target: unknown
  argument: unknown
  probing: boolean
  forgotten(task: Task): ThreadError
}

/** What operations use of their scheduler. See scheduler.ts. */
export interface SchedulerView {
  readonly call: CallView
  readonly clock: Clock
  readonly timers: MinHeap<Timer>
  readonly failures: Failures
  readonly running: Task | undefined
  /** Says which of `count` ready cases a `select` takes. */
  readonly caseChooser: { below(count: number): number }
  readonly nextId: number
  readonly stopped: boolean
  readonly locate: ((thread: Thread) => Whereabouts | undefined) | undefined
  steps: number
  /** The first error that says that the program needs `runAsync`. */
  unsupported: ThreadError | undefined
  /** Hears of each operation as it is made, while `explore` explains a failure. */
  trace: ((task: Task, name: string) => void) | undefined
  admit(task: Task): void
  mustStop(task: Task): boolean
  requeue(task: Task, reason: ReadyReason): void
  wake(task: Task): void
  reprioritize(task: Task): void
  reviewHostWait(task: Task): void
  setTimer(task: Task, delay: number): void
  advanceTo(time: number): void
  stop(culprit?: Task): void
  halt(culprit?: Task): void
}
