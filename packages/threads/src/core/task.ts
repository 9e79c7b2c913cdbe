/** A thread as the scheduler sees it. Users get the same object, typed as `Thread`. */
import { checkPriority, timeoutOf, type WaitOptions } from '../arguments.ts'
import type { Ranked } from '../heap.ts'
import type { Operation, Thread, ThreadBody, ThreadState, ThreadStats } from '../thread.ts'
import { type Deferred, prepare } from './call.ts'
import { CONTEXT } from './context.ts'
import { detach, JOIN, type JoinQueue, promiseOf } from './join.ts'
import type { Scheduler } from './scheduler.ts'
import type { Lock, WaitQueue } from './wait-queue.ts'

export type Frame = Generator<unknown, unknown, unknown>

/** The threads of a `scope`. */
export interface Group {
  add(task: Task): void
}

/** The deadline of a blocked thread. Its rank is the time at which it is due. */
export interface Timer extends Ranked {
  readonly task: Task
}

const NOT_YET = -1

/** What few threads need, kept apart so that the rest stay small. */
export class Extras {
  name: string | undefined = undefined
  /** The scope that the threads it spawns belong to. */
  group: Group | undefined = undefined
  /** How many calls of `uncancellable` it is in. */
  shields = 0
  cancelRequested = false
  canceller: Task | undefined = undefined
  /** Set once it has begun to unwind, or is about to. */
  ending: 'cancelled' | 'exited' | undefined = undefined
  /** While it unwinds, the generators that are still to be closed, outermost first. */
  outerFrames: Frame[] = []
  controller: AbortController | undefined = undefined
  promise: Promise<unknown> | undefined = undefined
  /** Called in the thread, once its code has ended. */
  destructors: (() => void)[] = []
  /** Called once it has finished. */
  watchers: (() => void)[] = []
}

export class Task<T = unknown> implements Thread<T> {
  state: ThreadState = 'ready'
  /** The generator that its next turn resumes. */
  frame: Frame | undefined = undefined
  /** Whether it is stopped inside an operation. */
  suspended = false
  /** Whether it must unwind, in place of going on. */
  interrupted = false
  deferred: Deferred | undefined = undefined
  rejection: { error: unknown } | undefined = undefined

  queue: WaitQueue | undefined = undefined
  ahead: Task | undefined = undefined
  behind: Task | undefined = undefined
  /** What it has asked of its queue: a number of permits, say. */
  request: unknown = undefined
  /** The queue whose grant it has yet to claim. */
  grantor: WaitQueue | undefined = undefined
  timer: Timer | undefined = undefined
  held: Lock[] | undefined = undefined

  ownPriority = 0
  effectivePriority = 0

  /** Its result, or its error if it has `failed`. */
  value: unknown = undefined
  failed = false
  disposition: 'joinable' | 'joined' | 'detached' = 'joinable'
  joinQueue: JoinQueue | undefined = undefined
  extras: Extras | undefined = undefined

  /** Its place in the scheduler's list. */
  index = 0
  spawnedAt = 0
  startedAt = NOT_YET
  /** The step at which it became ready, began its turn or finished. */
  since = 0
  runSteps = 0
  waitSteps = 0

  constructor(
    readonly scheduler: Scheduler,
    readonly id: number,
    public body: ThreadBody<T, unknown[]> | undefined,
    public args: unknown[] | undefined,
  ) {}

  get name(): string {
    return this.extras?.name ?? (this.id === 0 ? 'main' : `thread ${this.id}`)
  }

  get priority(): number {
    return this.effectivePriority
  }

  set priority(priority: number) {
    this.ownPriority = checkPriority(this.name, priority)
    this.updatePriority()
  }

  get cancelled(): boolean {
    return this.extras?.ending === 'cancelled'
  }

  get signal(): AbortSignal {
    const extras = this.extend()
    extras.controller ??= new AbortController()
    if (extras.cancelRequested || this.state === 'finished') extras.controller.abort()
    return extras.controller.signal
  }

  join(options?: WaitOptions): Operation<T> {
    return prepare(JOIN, this as Task, timeoutOf(JOIN.name, options))
  }

  detach(): void {
    detach(this)
  }

  cancel(): void {
    this.cancelFor(CONTEXT.scheduler?.running)
  }

  toPromise(): Promise<T> {
    return promiseOf(this) as Promise<T>
  }

  stats(): ThreadStats {
    const now = this.state === 'finished' ? this.since : this.scheduler.steps
    return {
      run: this.runSteps + (this.state === 'running' ? now - this.since : 0),
      wait: this.waitSteps + (this.state === 'ready' ? now - this.since : 0),
      response: (this.startedAt === NOT_YET ? now : this.startedAt) - this.spawnedAt,
      turnaround: now - this.spawnedAt,
    }
  }

  extend(): Extras {
    this.extras ??= new Extras()
    return this.extras
  }

  cancelFor(canceller: Task | undefined): void {
    if (this.state === 'finished') return
    const extras = this.extend()
    if (extras.cancelRequested) return
    extras.cancelRequested = true
    extras.canceller = canceller
    if (extras.shields === 0 && extras.ending === undefined) this.interrupt()
    extras.controller?.abort()
  }

  /** Makes the thread unwind at its next chance. */
  interrupt(): void {
    this.interrupted = true
    this.queue?.withdraw(this)
  }

  /** Forgets the operation that it is stopped in, and passes on whatever that was granted. */
  abortOperation(): void {
    const { grantor } = this
    this.deferred = undefined
    this.rejection = undefined
    this.grantor = undefined
    grantor?.revoke(this)
  }

  takeRejection(): unknown {
    const error = this.rejection?.error
    this.abortOperation()
    return error
  }

  /** Keeps the first error as the thread's own, and leaves any later one to the run. */
  fail(error: unknown): void {
    if (this.failed) {
      this.scheduler.failures.add(error, this)
      return
    }
    this.failed = true
    this.value = error
  }

  hold(lock: Lock): void {
    if (this.held === undefined) this.held = [lock]
    else this.held.push(lock)
  }

  drop(lock: Lock): void {
    const held = this.held as Lock[]
    const last = held.pop() as Lock
    if (last !== lock) held[held.indexOf(lock)] = last
  }

  /** Works out what it inherits. A change travels on, through the mutex that it waits for, to that one's holder. */
  updatePriority(): void {
    let priority = this.ownPriority
    if (this.held !== undefined) for (const lock of this.held) priority = Math.max(priority, lock.ceiling)
    if (priority === this.effectivePriority) return
    this.effectivePriority = priority
    if (this.queue === undefined) this.scheduler.reprioritize(this)
    else this.queue.reposition(this)
  }
}
