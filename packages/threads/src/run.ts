/** The two ways to run threads. They differ in what they do when no thread is ready. */
import { checkBody } from './arguments.ts'
import { type Clock, RealClock, VirtualClock } from './core/clock.ts'
import { hostTurn, untilReady } from './core/host.ts'
import { Scheduler } from './core/scheduler.ts'
import { Task } from './core/task.ts'
import { type RunOptions, settingsOf } from './options.ts'
import type { ThreadBody } from './thread.ts'

/**
 * Runs `main` as a thread, waits for every thread, and returns main's result. Time is virtual.
 * Throws main's error, that of a thread which no one has joined, or a `DeadlockError`.
 */
export function run<T>(main: ThreadBody<T>, options: RunOptions = {}): T {
  const clock = new VirtualClock()
  const session = new Session('run', main, options, clock)
  const { scheduler } = session
  try {
    for (scheduler.drain(); scheduler.tasks.length > 0; scheduler.drain()) {
      const due = scheduler.timers.first?.rank ?? Number.POSITIVE_INFINITY
      if (due === Number.POSITIVE_INFINITY) scheduler.breakDeadlock()
      else scheduler.fireTimers(clock.jumpTo(due))
    }
  } finally {
    session.close()
  }
  return session.result()
}

/** As `run`, but time is real, threads can `wait` for promises, and the event loop gets a turn every few milliseconds. */
export async function runAsync<T>(main: ThreadBody<T>, options: RunOptions = {}): Promise<T> {
  const clock = new RealClock()
  const session = new Session('runAsync', main, options, clock)
  const { scheduler } = session
  try {
    for (scheduler.drain(); scheduler.tasks.length > 0; scheduler.drain()) {
      scheduler.idle()
      if (clock.hostDue) {
        await hostTurn()
        clock.noteHostTurn()
      } else if (!scheduler.hasWork) {
        if (scheduler.promises > 0 || scheduler.timers.first !== undefined) await untilReady(scheduler)
        else scheduler.breakDeadlock()
      }
      scheduler.fireTimers(clock.now())
    }
  } finally {
    session.close()
  }
  return session.result()
}

/** A scheduler with its main thread, tied to the caller's signal. */
class Session<T> {
  readonly scheduler: Scheduler
  private readonly main: Task<T>
  private readonly signal: AbortSignal | undefined

  constructor(call: string, main: ThreadBody<T>, options: RunOptions, clock: Clock) {
    checkBody(call, main)
    this.scheduler = new Scheduler(settingsOf(call, options), clock)
    this.signal = options.signal
    this.signal?.throwIfAborted()
    this.main = new Task(this.scheduler, 0, main, [])
    this.scheduler.admit(this.main)
    this.signal?.addEventListener('abort', this)
  }

  handleEvent(): void {
    this.scheduler.failures.add(this.signal?.reason)
    this.scheduler.stop()
  }

  result(): T {
    this.scheduler.failures.throwAny(this.scheduler.culprit)
    return this.main.value as T
  }

  close(): void {
    this.signal?.removeEventListener('abort', this)
  }
}
