/**
 * Schedules, and the policy that follows one.
 *
 * A *choice* comes up at each step where more than one thread is ready. The usual pick is the thread that was
 * running, or else the one that has been ready longest. A schedule lists only the departures from that, so
 * `v1 3:2 7:1` reads: at choice 3 run thread 2, and at choice 7 run thread 1.
 */
import { refuse } from '../arguments.ts'
import { ThreadError } from '../errors.ts'
import type { ReadyReason, RunQueue, SchedulingPolicy } from '../policies/policy.ts'
import type { Thread } from '../thread.ts'

export type Departure = readonly [choice: number, thread: number]

export interface Choice {
  readonly number: number
  /** The ids of the ready threads. */
  readonly ready: readonly number[]
  readonly usual: number
  /** Whether the thread that was running could go on, so that a departure counts as a preemption. */
  readonly preemptive: boolean
  /** The thread that was running, if it has had so many steps in a row that it may be spinning. */
  readonly spinner: number | undefined
}

/** Returns the id of the thread to run. */
export type Picker = (choice: Choice) => number

const FORMAT = /^v1( \d+:\d+)*$/
const LONGEST_STREAK = 100

/** Leaves every choice to a picker, and records the departures. */
export class SteeredQueue implements RunQueue {
  readonly departures: Departure[] = []
  private choices = 0
  private readonly ready: Thread[] = []
  /** Why the thread that was running is ready again, if it is. */
  private stopped: { thread: Thread; reason: ReadyReason } | undefined = undefined
  private last: Thread | undefined = undefined
  private streak = 0
  private steps = 0

  constructor(
    private readonly pick: Picker,
    private readonly maxSteps: number,
  ) {}

  add(thread: Thread, reason: ReadyReason): void {
    this.ready.push(thread)
    if (reason === 'preempted' || reason === 'yielded') this.stopped = { thread, reason }
  }

  next(): Thread {
    if (++this.steps > this.maxSteps) {
      const message = `${this.ready[0].name} is still running after ${this.maxSteps} steps: a livelock, or maxSteps is too low`
      throw new ThreadError('STEP_LIMIT', message)
    }
    const [thread] = this.ready.splice(this.ready.length > 1 ? this.choose() : 0, 1)
    this.streak = thread === this.last ? this.streak + 1 : 0
    this.last = thread
    this.stopped = undefined
    return thread
  }

  private choose(): number {
    const { stopped } = this
    const number = this.choices++
    const ready = this.ready.map(({ id }) => id)
    const spinner = this.streak >= LONGEST_STREAK ? stopped?.thread.id : undefined
    const usual = stopped?.reason === 'preempted' && spinner === undefined ? stopped.thread.id : ready[0]
    const id = this.pick({ number, ready, usual, preemptive: stopped !== undefined, spinner })
    if (!ready.includes(id)) {
      throw new ThreadError(
        'EINVAL',
        `the schedule does not fit the program: thread ${id} is not ready at choice ${number}`,
      )
    }
    if (id !== usual) this.departures.push([number, id])
    return ready.indexOf(id)
  }
}

export function policyOf(queue: SteeredQueue): SchedulingPolicy {
  return { name: 'steered', defaultQuantum: 1, create: () => queue }
}

export function follow(departures: readonly Departure[]): Picker {
  const picks = new Map(departures)
  return ({ number, usual }) => picks.get(number) ?? usual
}

export function format(departures: readonly Departure[]): string {
  return ['v1', ...departures.map((departure) => departure.join(':'))].join(' ')
}

/** The policy that replays `schedule`. */
export function replayOf(call: string, schedule: string): SchedulingPolicy {
  if (typeof schedule !== 'string' || !FORMAT.test(schedule)) {
    refuse(call, 'schedule', 'a string from explore, such as "v1 3:2"', schedule)
  }
  const departures = [...schedule.matchAll(/(\d+):(\d+)/g)].map(([, choice, id]): Departure => [+choice, +id])
  return policyOf(new SteeredQueue(follow(departures), Number.POSITIVE_INFINITY))
}
