/**
 * Gives threads their turns. task.ts draws their states.
 *
 * Invariants:
 * 1. A thread is in the policy's queue exactly while it is ready, and in a wait queue exactly while it is blocked.
 * 2. Only a blocked thread has a timer.
 * 3. A thread's code runs only in its own turn: to wake or cancel it is to queue it.
 */
import { ThreadError } from '../errors.ts'
import { removeIndexed } from '../indexed.ts'
import { MinHeap } from '../min-heap.ts'
import type { ReadyReason, RunQueue } from '../policies/policy.ts'
import type { Hooks } from '../thread.ts'
import { Call } from './call.ts'
import { cancel, dropOperation, interrupt } from './cancellation.ts'
import type { Clock } from './clock.ts'
import { CONTEXT } from './context.ts'
import { deadlockOf, needsHost } from './deadlock.ts'
import { Failures } from './failures.ts'
import { advance } from './generators.ts'
import { abort } from './signals.ts'
import { type Extras, NOTHING, type SchedulerView, type Task, type Timer } from './task.ts'
import { Rejection } from './wait-queue.ts'

export interface Settings {
  readonly queue: RunQueue
  readonly quantum: number
  /** Whether quanta are in milliseconds, and not in steps. */
  readonly timed: boolean
  readonly hooks: Hooks | undefined
  /** Whether the threads of a run that is stopped are unwound. */
  readonly cleanup: boolean
  readonly locate: SchedulerView['locate']
  readonly caseChooser: SchedulerView['caseChooser']
  /** Called with the scheduler, before its first thread is made. */
  readonly attach: ((scheduler: SchedulerView) => void) | undefined
}

export class Scheduler implements SchedulerView {
  readonly call: Call = new Call(this)
  readonly timers = new MinHeap<Timer>()
  readonly failures = new Failures()
  /** The threads that have not finished, in no order. */
  readonly tasks: Task[] = []
  readonly locate: Settings['locate']
  readonly caseChooser: Settings['caseChooser']
  running: Task | undefined = undefined
  steps = 0
  nextId = 0
  unsupported: ThreadError | undefined = undefined
  trace: SchedulerView['trace'] = undefined
  /** The thread whose failure has stopped the run. */
  culprit: Task | undefined = undefined
  /** Called when there is something to do while the host has its turn. */
  onReady: (() => void) | undefined = undefined

  private readonly queue: RunQueue
  private readonly quantum: number
  private readonly timed: boolean
  private readonly hooks: Hooks | undefined
  private readonly cleanup: boolean
  private readyCount = 0
  /** A run that is stopped lets its threads clean up. One that is halted does not. */
  private phase: 'running' | 'stopped' | 'halted' = 'running'
  /** Once the run has stopped, the threads that have been spawned since. */
  private latecomers: Task[] | undefined = undefined
  /** The blocked threads that code outside is expected to wake. */
  private hostWaiters: Set<Task> | undefined = undefined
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
    this.cleanup = settings.cleanup
    this.locate = settings.locate
    this.caseChooser = settings.caseChooser
    this.nextTick = clock.stride
    settings.attach?.(this)
  }

  get hasWork(): boolean {
    return this.readyCount > 0 || this.paused !== undefined || this.phase === 'halted'
  }

  get stopped(): boolean {
    return this.phase !== 'running'
  }

  get waitsForHost(): boolean {
    return this.hostWaiters !== undefined && this.hostWaiters.size > 0
  }

  admit(task: Task): void {
    task.spawnedAt = this.steps
    task.since = this.steps
    this.hooks?.spawn?.(task)
    this.nextId++
    task.index = this.tasks.length
    this.tasks.push(task)
    this.latecomers?.push(task)
    this.enqueue(task, 'spawned')
    this.notice()
  }

  /** Runs threads until none is ready, or the host is due its turn. */
  drain(): void {
    const outer = CONTEXT.scheduler
    CONTEXT.scheduler = this
    try {
      if (this.paused !== undefined && this.phase !== 'halted') this.unpause(this.paused)
      while (this.readyCount > 0 && !this.clock.hostDue && this.phase !== 'halted') this.play(this.choose())
      if (this.phase === 'halted') this.discardAll()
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
    task.resumption = NOTHING
    this.enqueue(task, reason)
  }

  wake(task: Task): void {
    if (task.timer !== undefined) {
      this.timers.remove(task.timer)
      task.timer = undefined
    }
    this.hostWaiters?.delete(task)
    this.enqueue(task, 'woken')
    this.notice()
  }

  reprioritize(task: Task): void {
    if (task.state === 'ready') this.queue.reprioritize?.(task)
    this.notice()
  }

  /** Called when a thread has blocked on a queue that may wait for the host, or that has begun or ceased to. */
  reviewHostWait(task: Task): void {
    this.hostWaiters ??= new Set()
    if (task.queue?.waitsForHost) this.hostWaiters.add(task)
    else if (this.hostWaiters.delete(task)) this.onReady?.()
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

  advanceTo(time: number): void {
    this.fireTimers(this.clock.advanceTo(time))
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
    if (!this.cleanup) this.halt(culprit)
    if (this.phase === 'halted') return
    if (this.phase === 'running') this.culprit = culprit
    this.phase = 'stopped'
    const uncancelled = this.latecomers ?? byId(this.tasks)
    this.latecomers = []
    for (const task of uncancelled) cancel(task, undefined)
  }

  /** Ends the run as soon as the running thread, if there is one, comes to an operation. */
  halt(culprit?: Task): void {
    if (this.phase === 'running') this.culprit = culprit
    this.phase = 'halted'
    this.endTurn()
    this.onReady?.()
  }

  /** Reports that every thread is blocked for good, and unwinds them, even out of cleanup that is itself stuck. */
  breakDeadlock(): void {
    const [hostWaiter] = this.hostWaiters ?? []
    this.failures.add(hostWaiter === undefined ? deadlockOf(byId(this.tasks), this.locate) : needsHost(hostWaiter))
    this.stop()
    if (!this.hasWork) for (const task of this.tasks) interrupt(task)
  }

  private endTurn(): void {
    this.turnEnd = 0
    this.turnDeadline = 0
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
      this.endTurn()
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
      else task.resumption = new Rejection(error, task.resumption)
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

  /** Finishes every thread, with no more of its code run. The hooks still hear of each. */
  private discardAll(): void {
    try {
      this.hooks?.halt?.()
    } catch (error) {
      this.failures.add(error)
    }
    const tasks = byId(this.tasks)
    for (const task of tasks) task.queue?.withdraw(task)
    for (const task of tasks) {
      this.running = task
      if (this.hooks !== undefined) this.announce(task, this.hooks)
      dropOperation(task)
      task.extend().ending ??= 'cancelled'
      task.since = this.steps
      this.finish(task)
    }
  }

  private finish(task: Task): void {
    const { extras, held } = task
    if (extras !== undefined && this.phase !== 'halted') destroyLocals(task, extras)
    this.steps++
    task.runSteps += this.steps - task.since
    task.since = this.steps
    task.state = 'finished'
    task.generator = undefined
    removeIndexed(this.tasks, task)
    if (held !== undefined && held.length > 0) for (const { lock } of held.toReversed()) lock.abandon(task)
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
      if (extras.controller !== undefined) abort(extras.controller)
    }
    if (task.failed && (task.id === 0 || task.disposition === 'detached') && this.failures.has(task)) this.stop(task)
  }
}

function byId(tasks: readonly Task[]): Task[] {
  return tasks.toSorted((one, other) => one.id - other.id)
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
