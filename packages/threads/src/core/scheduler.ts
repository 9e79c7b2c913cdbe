/**
 * Gives threads their turns.
 *
 *            ┌── yields, or is preempted ──┐
 *            ▼                             │
 *   spawn ► ready ──── the policy ────► running ──► finished
 *            ▲                             │
 *            └── woken ── blocked ◄────────┘
 *
 * Invariants:
 * 1. A thread is in the policy's queue exactly while it is ready, and in a wait queue exactly while it is blocked.
 * 2. Only a blocked thread has a timer.
 * 3. A thread's code runs only in its own turn: to wake or cancel it is to queue it.
 */
import { ThreadError } from '../errors.ts'
import { Heap } from '../heap.ts'
import type { ReadyReason, RunQueue } from '../policies/policy.ts'
import type { Hooks } from '../thread.ts'
import { Call } from './call.ts'
import type { Clock } from './clock.ts'
import { CONTEXT } from './context.ts'
import { deadlockOf } from './deadlock.ts'
import { Failures } from './failures.ts'
import { advance } from './frames.ts'
import type { Extras, Task, Timer } from './task.ts'

export interface Settings {
  readonly queue: RunQueue
  readonly quantum: number
  /** Whether quanta are in milliseconds, and not in steps. */
  readonly timed: boolean
  readonly hooks: Hooks | undefined
}

export class Scheduler {
  readonly call = new Call(this)
  readonly timers = new Heap<Timer>()
  readonly failures = new Failures()
  /** The threads that have not finished, in no order. */
  readonly tasks: Task[] = []
  running: Task | undefined = undefined
  steps = 0
  nextId = 0
  /** How many threads wait for promises. */
  promises = 0
  /** The thread whose failure has stopped the run. */
  culprit: Task | undefined = undefined
  /** Called when a thread becomes ready while the host has its turn. */
  onReady: (() => void) | undefined = undefined

  private readonly queue: RunQueue
  private readonly quantum: number
  private readonly timed: boolean
  private readonly hooks: Hooks | undefined
  private readyCount = 0
  private stopped = false
  /** For the `switch` hook: who ran last, and whether the host has had a turn since. */
  private previous: Task | undefined = undefined
  private wasIdle = false
  /** A thread whose turn the host has cut in two. It goes on first, so the host does not alter the schedule. */
  private paused: Task | undefined = undefined
  /** The step at which the turn ends, or from which `turnDeadline` is watched. */
  private turnEnd = 0
  private turnDeadline = 0
  private nextTick: number

  constructor(
    settings: Settings,
    readonly clock: Clock,
  ) {
    this.queue = settings.queue
    this.quantum = settings.quantum
    this.timed = settings.timed
    this.hooks = settings.hooks
    this.nextTick = clock.stride
  }

  get hasWork(): boolean {
    return this.readyCount > 0 || this.paused !== undefined
  }

  admit(task: Task): void {
    task.spawnedAt = this.steps
    task.since = this.steps
    this.hooks?.spawn?.(task)
    this.nextId++
    task.index = this.tasks.length
    this.tasks.push(task)
    this.enqueue(task, 'spawned')
    this.notice()
  }

  /** Runs threads until none is ready, or the host is due its turn. */
  drain(): void {
    const outer = CONTEXT.scheduler
    CONTEXT.scheduler = this
    try {
      if (this.paused !== undefined) this.unpause(this.paused)
      while (this.readyCount > 0 && !this.clock.hostDue) this.play(this.choose())
    } finally {
      this.running = undefined
      CONTEXT.scheduler = outer
    }
  }

  /** Whether the running thread must stop before its operation. If it is preempted, it is queued here. */
  mustStop(task: Task): boolean {
    return (this.steps >= this.turnEnd || this.steps >= this.nextTick) && this.review(task)
  }

  /** Ends the turn of the running thread, which stays ready. */
  requeue(task: Task, reason: ReadyReason): void {
    task.runSteps += this.steps - task.since
    task.suspended = true
    this.enqueue(task, reason)
  }

  wake(task: Task): void {
    if (task.timer !== undefined) {
      this.timers.remove(task.timer)
      task.timer = undefined
    }
    this.enqueue(task, 'woken')
    this.notice()
  }

  reprioritize(task: Task): void {
    if (task.state === 'ready') this.queue.reprioritize?.(task)
    this.notice()
  }

  setTimer(task: Task, delay: number): void {
    task.timer = this.timers.add({ task, rank: this.clock.now() + delay, order: 0, index: 0 })
  }

  /** Wakes the threads whose timers are due at `now`. */
  fireTimers(now: number): void {
    this.nextTick = this.steps + this.clock.stride
    for (let timer = this.timers.first; timer !== undefined && timer.rank <= now; timer = this.timers.first) {
      timer.task.queue?.expire(timer.task)
    }
  }

  /** Called before the host gets its turn. */
  idle(): void {
    this.wasIdle = true
    try {
      this.hooks?.idle?.()
    } catch (error) {
      this.failures.add(error)
      this.stop()
    }
  }

  /** Cancels every thread. The run ends once they have cleaned up. */
  stop(culprit?: Task): void {
    if (!this.stopped) this.culprit = culprit
    this.stopped = true
    for (const task of this.tasks.toSorted((one, other) => one.id - other.id)) task.cancelFor(undefined)
  }

  /** Reports that every thread is blocked for good, and unwinds them, even out of cleanup that is itself stuck. */
  breakDeadlock(): void {
    this.failures.add(deadlockOf(this.tasks))
    this.stop()
    if (!this.hasWork) for (const task of this.tasks) task.interrupt()
  }

  private enqueue(task: Task, reason: ReadyReason): void {
    task.state = 'ready'
    task.since = this.steps
    this.readyCount++
    this.queue.add(task, reason)
  }

  /** Acts on a change among the ready threads: it may end the running one's turn, or the host's. */
  private notice(): void {
    const { running } = this
    if (running === undefined) this.onReady?.()
    else if (this.queue.preempts !== undefined && running.state === 'running' && this.queue.preempts(running)) {
      this.turnEnd = 0
      this.turnDeadline = 0
    }
  }

  private choose(): Task {
    const task = this.queue.next() as Task | undefined
    if (task?.state !== 'ready' || task.scheduler !== this) {
      throw new ThreadError('EINVAL', 'the scheduling policy is broken: next() must return a thread that is queued')
    }
    this.readyCount--
    task.state = 'running'
    task.waitSteps += this.steps - task.since
    task.since = this.steps
    if (task.startedAt < 0) task.startedAt = this.steps
    const quantum = this.queue.quantum === undefined ? this.quantum : this.queue.quantum(task)
    if (this.timed) this.turnDeadline = performance.now() + quantum
    else this.turnEnd = this.steps + quantum
    return task
  }

  private play(task: Task): void {
    this.running = task
    if (this.hooks !== undefined) this.announce(task, this.hooks)
    if (advance(task, this.call)) this.finish(task)
    if (this.steps < this.nextTick) return
    this.running = undefined
    this.fireTimers(this.clock.tick())
  }

  private unpause(task: Task): void {
    this.paused = undefined
    if (this.queue.preempts?.(task)) this.requeue(task, 'preempted')
    else this.play(task)
  }

  private announce(task: Task, hooks: Hooks): void {
    const { previous } = this
    if (task === previous && !this.wasIdle) return
    this.previous = task
    this.wasIdle = false
    try {
      hooks.switch?.(task, previous)
    } catch (error) {
      if (task.interrupted) task.fail(error)
      else task.rejection = { error }
    }
  }

  /** The slow path of `mustStop`. */
  private review(task: Task): boolean {
    if (this.steps >= this.nextTick) this.fireTimers(this.clock.tick())
    if (this.steps >= this.turnEnd && (!this.timed || performance.now() >= this.turnDeadline)) {
      this.requeue(task, 'preempted')
      return true
    }
    if (this.clock.hostDue) this.paused = task
    return this.clock.hostDue
  }

  private finish(task: Task): void {
    const { extras, held } = task
    if (extras !== undefined) destroyLocals(task, extras)
    this.steps++
    task.runSteps += this.steps - task.since
    task.since = this.steps
    task.state = 'finished'
    task.frame = undefined
    const last = this.tasks.pop() as Task
    if (last !== task) {
      last.index = task.index
      this.tasks[last.index] = last
    }
    if (held !== undefined) while (held.length > 0) held[held.length - 1].abandon(task)
    if (task.failed) this.failures.offer(task)
    task.joinQueue?.grantAll()
    try {
      this.hooks?.end?.(task)
    } catch (error) {
      this.failures.add(error)
    }
    this.running = undefined
    if (extras !== undefined) {
      for (const watcher of extras.watchers.splice(0)) watcher()
      extras.controller?.abort()
    }
    if (task.failed && (task.id === 0 || task.disposition === 'detached') && this.failures.has(task)) this.stop(task)
  }
}

function destroyLocals(task: Task, { destructors }: Extras): void {
  while (destructors.length > 0) {
    try {
      destructors.pop()?.()
    } catch (error) {
      task.fail(error)
    }
  }
}
