/** The one object for each thread: a `Task` to the scheduler, and a `Thread` to users. */
import { checkPriority, timeoutOf, type WaitOptions } from '../arguments.ts'
import type { Linked } from '../linked-list.ts'
import type { Operation, ThreadBody, ThreadInspection, ThreadState, ThreadStats } from '../thread.ts'
import { prepare } from './call.ts'
import { cancel } from './cancellation.ts'
import { CONTEXT } from './context.ts'
import { setOwnPriority } from './inheritance.ts'
import { detach, JOIN, promiseOf } from './join.ts'
import {
  type AnyGenerator,
  Extras,
  type Hold,
  type Queue,
  type Resumption,
  type SchedulerView,
  type Task,
  type Timer,
} from './task.ts'

const NOT_YET = -1

export class TaskRecord implements Task {
  state: ThreadState = 'ready'
  generator: AnyGenerator | undefined = undefined
  resumption: Resumption | undefined = undefined
  interrupted = false
  queue: Queue | undefined = undefined
  ahead: Linked | undefined = undefined
  behind: Linked | undefined = undefined
  request: unknown = undefined
  timer: Timer | undefined = undefined
  held: Hold[] | undefined = undefined
  ownPriority = 0
  effectivePriority = 0
  value: unknown = undefined
  failed = false
  disposition: Task['disposition'] = 'joinable'
  joinQueue: Queue | undefined = undefined
  extras: Extras | undefined = undefined
  index = 0
  spawnedAt = 0
  startedAt = NOT_YET
  since = 0
  runSteps = 0
  waitSteps = 0

  constructor(
    readonly scheduler: SchedulerView,
    readonly id: number,
    public body: ThreadBody<unknown, unknown[]> | undefined,
    public args: unknown[] | undefined,
  ) {}

  get name(): string {
    return this.extras?.name ?? (this.id === 0 ? 'main' : `thread ${this.id}`)
  }

  get priority(): number {
    return this.effectivePriority
  }

  set priority(priority: number) {
    this.basePriority = priority
  }

  get basePriority(): number {
    return this.ownPriority
  }

  set basePriority(priority: number) {
    setOwnPriority(this, checkPriority(this.name, priority))
  }

  get cancelled(): boolean {
    return this.extras?.ending === 'cancelled'
  }

  get signal(): AbortSignal {
    const extras = this.extend()
    if (extras.controller === undefined) {
      extras.controller = new AbortController()
      if (extras.cancelRequested || this.state === 'finished') extras.controller.abort()
    }
    return extras.controller.signal
  }

  join(options?: WaitOptions): Operation<unknown> {
    return prepare(JOIN, this as Task, timeoutOf(JOIN.name, options))
  }

  detach(): void {
    detach(this)
  }

  cancel(): void {
    cancel(this, CONTEXT.scheduler?.running)
  }

  toPromise(): Promise<unknown> {
    return promiseOf(this)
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

  inspect(): ThreadInspection {
    const { held = [], queue } = this
    return { holds: held.map(({ lock }) => lock.label), waitsFor: queue?.label, blockers: queue?.blockers() ?? [] }
  }

  extend(): Extras {
    this.extras ??= new Extras()
    return this.extras
  }

  fail(error: unknown): void {
    if (this.failed) {
      this.scheduler.failures.add(error, this)
      return
    }
    this.failed = true
    this.value = error
  }
}
