/** The scheduling policy of exploration and replay. It leaves every choice to a picker, and records the departures. */
import type { Queue, SchedulerView, Task, Timer } from '../core/task.ts'
import { ThreadError } from '../errors.ts'
import { LinkedList } from '../linked-list.ts'
import type { ReadyReason, RunQueue, SchedulingPolicy } from '../policies/policy.ts'
import { Random } from '../random.ts'
import type { Thread } from '../thread.ts'
import type { Recorder } from './interleaving.ts'
import { type Choice, follow, NO_TIMER, type Picker } from './picker.ts'
import { type ChoiceKind, type Departure, parse } from './schedule.ts'

export interface MarkedDeparture extends Departure {
  readonly landmark: number
  /** Whether it takes the turn from a thread that would have gone on. */
  readonly preempts: boolean
}

/** A thread was ready for `length` turns of the run, when it had had `turns` of its own. */
export interface Delay {
  readonly id: number
  readonly turns: number
  readonly length: number
}

export interface Course {
  readonly picker: Picker
  readonly maxSteps: number
  /** Whether the picker is offered timer choices. */
  readonly timers: boolean
  /** Which timers to bring forward now and then, for threads that spin until another wakes. */
  readonly hurry?: 'sleeps' | 'all'
  /** Whether to do so before every turn. */
  readonly hurriesAlways?: boolean
  readonly recorder?: Recorder
}

/** A thread that has had this many turns in a row may be spinning, so it is no longer the usual pick. Part of `v1`. */
const LONGEST_STREAK = 100
const HURRY_INTERVAL = 500
const TURNS_PER_LANDMARK = 2 ** 26
const NOT_READY = -1
const MOST_DELAYS = 10_000

interface Runner {
  readonly task: Task
  turns: number
  /** Its place among the ready ids. */
  index: number
  readySince: number
  ahead: Runner | undefined
  behind: Runner | undefined
}

/** It is also the `Choice` at hand, so that a turn allocates nothing. */
export class SteeredQueue implements RunQueue, Choice {
  readonly departures: MarkedDeparture[] = []
  readonly delays: Delay[] = []
  scheduler: SchedulerView | undefined = undefined
  turns = 0
  /** The error with which it has ended the run: a `STEP_LIMIT`, or a pick that does not fit. */
  error: ThreadError | undefined = undefined

  kind: ChoiceKind = 'thread'
  number = 0
  usual = 0
  running: number | undefined = undefined
  streak = 0

  private readonly runners = new Map<number, Runner>()
  /** The ready threads, as they came; and their ids, in no order. */
  private readonly ready = new LinkedList<Runner>()
  private readonly readyIds: number[] = []
  private readonly random = new Random('explore', 0)
  private last: Runner | undefined = undefined
  private preempted = false
  private threadChoices = 0
  private caseChoices = 0
  private caseCount = 0

  constructor(private readonly course: Course) {}

  get landmark(): number {
    return this.last === undefined ? 0 : this.last.task.id * TURNS_PER_LANDMARK + this.last.turns
  }

  get oldest(): number {
    return (this.ready.first as Runner).task.id
  }

  get oldestWait(): number {
    return this.turns - (this.ready.first as Runner).readySince
  }

  /** The timer that `hurry` would bring forward. A sleep is not hurried past a timeout, which a sound program may rely on. */
  hurriable(hurry: Course['hurry']): Timer | undefined {
    const timers = this.scheduler?.timers
    if (!Number.isFinite(timers?.first?.rank)) return undefined
    return hurry === 'all' || timers?.entries.every(isSleep) ? timers?.first : undefined
  }

  candidates(): readonly number[] {
    if (this.kind === 'thread') return this.readyIds
    if (this.kind === 'case') return Array.from({ length: this.caseCount }, (_, index) => index)
    const { entries } = (this.scheduler as SchedulerView).timers
    return entries.filter((timer) => !isSleep(timer)).map(({ task }) => task.id)
  }

  allows(pick: number): boolean {
    if (this.kind === 'case') return pick < this.caseCount
    const runner = this.runners.get(pick)
    return this.kind === 'thread'
      ? runner !== undefined && runner.index !== NOT_READY
      : Number.isFinite(runner?.task.timer?.rank)
  }

  add(thread: Thread, reason: ReadyReason): void {
    const { id } = thread
    if (reason === 'spawned') {
      this.runners.set(id, {
        task: thread as Task,
        turns: 0,
        index: 0,
        readySince: 0,
        ahead: undefined,
        behind: undefined,
      })
    } else if (reason !== 'woken') {
      this.running = id
      this.preempted = reason === 'preempted'
    }
    const runner = this.runners.get(id) as Runner
    runner.index = this.readyIds.push(id) - 1
    runner.readySince = this.turns
    this.ready.append(runner)
    this.course.picker.queued?.(id)
  }

  next(): Thread {
    const { maxSteps, recorder } = this.course
    recorder?.endTurn(this.running === undefined ? undefined : this.preempted ? 'preempted' : 'yielded')
    if (this.turns >= maxSteps) {
      const { name } = (this.ready.first as Runner).task
      this.end('STEP_LIMIT', `${name} is still running after ${maxSteps} steps: a livelock, or maxSteps is too low`)
    }
    if (this.scheduler?.timers.first !== undefined) this.chooseTimer()
    const runner = this.readyIds.length > 1 ? this.chooseThread() : (this.ready.first as Runner)
    this.take(runner)
    this.streak = runner === this.last ? this.streak + 1 : 0
    this.last = runner
    this.running = undefined
    this.turns++
    runner.turns++
    recorder?.startTurn(runner.task)
    return runner.task
  }

  pickCase(count: number): number {
    this.caseCount = count
    this.offer('case', this.caseChoices++, this.random.below(count))
    return this.depart(this.course.picker.pick(this))
  }

  private chooseThread(): Runner {
    const goesOn = this.running !== undefined && this.preempted && this.streak < LONGEST_STREAK
    this.offer('thread', this.threadChoices++, goesOn ? (this.running as number) : this.oldest)
    return this.runners.get(this.depart(this.course.picker.pick(this))) as Runner
  }

  private chooseTimer(): void {
    const { picker, timers, hurry, hurriesAlways } = this.course
    this.offer('timer', this.turns, NO_TIMER)
    let id = timers ? picker.pick(this) : NO_TIMER
    if (
      id === NO_TIMER &&
      hurry !== undefined &&
      (hurriesAlways || this.turns % HURRY_INTERVAL === HURRY_INTERVAL - 1)
    ) {
      id = this.hurriable(hurry)?.task.id ?? NO_TIMER
    }
    if (this.depart(id) !== NO_TIMER) this.scheduler?.advanceTo(this.runners.get(id)?.task.timer?.rank as number)
  }

  private offer(kind: ChoiceKind, number: number, usual: number): void {
    this.kind = kind
    this.number = number
    this.usual = usual
  }

  /** Checks the pick for the choice at hand, and records it if it is a departure. */
  private depart(pick: number): number {
    const { kind, number } = this
    if (pick === this.usual) return pick
    if (!this.allows(pick)) {
      const what = kind === 'timer' ? `thread ${pick} has no timer` : `${kind} ${pick} is not ready`
      this.end('EINVAL', `the schedule does not fit the program: ${what} at choice ${number}`)
    }
    const previous = this.departures.at(-1)
    const insists = kind === 'thread' && pick === this.running && this.streak >= LONGEST_STREAK
    if (insists && previous?.kind === kind && previous.pick === pick && previous.number + previous.count === number)
      previous.count++
    else {
      const preempts = kind === 'thread' && this.usual === this.running
      this.departures.push({ kind, number, pick, count: 1, landmark: this.landmark, preempts })
    }
    return pick
  }

  private take(runner: Runner): void {
    const moved = this.readyIds.pop() as number
    if (moved !== runner.task.id) {
      this.readyIds[runner.index] = moved
      ;(this.runners.get(moved) as Runner).index = runner.index
    }
    const length = this.turns - runner.readySince
    if (length > 0 && this.delays.length < MOST_DELAYS)
      this.delays.push({ id: runner.task.id, turns: runner.turns, length })
    runner.index = NOT_READY
    this.ready.remove(runner)
  }

  private end(code: 'STEP_LIMIT' | 'EINVAL', message: string): never {
    this.error = new ThreadError(code, message)
    throw this.error
  }
}

function isSleep({ task }: Timer): boolean {
  return (task.queue as Queue).sleeps
}

/** What a steered run needs of the scheduler besides a run queue. It travels on the policy, as a machine passes that on. */
interface Steering {
  attach(scheduler: SchedulerView): void
  /** Says which of `count` ready cases a `select` takes. */
  below(count: number): number
}

const STEERING = Symbol.for('@mem/threads.steering')

export function policyOf(queue: SteeredQueue, recorder?: Recorder): SchedulingPolicy {
  const steering: Steering = {
    attach(scheduler) {
      queue.scheduler = scheduler
      if (recorder !== undefined) scheduler.trace = (task, name) => recorder.noteOperation(task, name)
    },
    below: (count) => queue.pickCase(count),
  }
  const policy = { name: 'steered', defaultQuantum: 1, create: () => queue, [STEERING]: steering }
  return policy
}

export function steeringOf(policy: SchedulingPolicy): Steering | undefined {
  return (policy as { [STEERING]?: Steering })[STEERING]
}

/** The policy that replays `schedule`. */
export function replayOf(call: string, schedule: string): SchedulingPolicy {
  const picker = follow(parse(call, schedule))
  return policyOf(new SteeredQueue({ picker, maxSteps: Number.POSITIVE_INFINITY, timers: true }))
}
