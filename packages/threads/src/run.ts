/** The two ways to run threads. They differ in what they do when no thread is ready. */
import { checkBody, refuse } from './arguments.ts'
import { type Clock, RealClock } from './core/clock.ts'
import { hostTurn, untilReady } from './core/host.ts'
import { Scheduler } from './core/scheduler.ts'
import { onAbort } from './core/signals.ts'
import type { Task } from './core/task.ts'
import { TaskRecord } from './core/task-record.ts'
import { clockOf, type RunOptions, settingsOf } from './options.ts'
import type { ThreadBody } from './thread.ts'

/**
 * Runs `main` as a thread, waits for every thread, and returns main's result. Time is virtual by default.
 * Throws main's error, that of a thread which no one has joined, or a `DeadlockError`.
 *
 * @example
 * run(function* () {
 *   yield* spawn(sleep, 60_000).join()
 *   return now()
 * }) // 60000, at once
 */
export function run<T>(main: ThreadBody<T>, options: RunOptions = {}): T {
  const session = new Session('run', main, options, clockOf('run', options?.time))
  const { scheduler } = session
  try {
    for (scheduler.drain(); scheduler.tasks.length > 0; scheduler.drain()) {
      const due = scheduler.timers.first?.rank ?? Number.POSITIVE_INFINITY
      if (due === Number.POSITIVE_INFINITY) scheduler.breakDeadlock()
      else scheduler.advanceTo(due)
    }
  } finally {
    session.close()
  }
  return session.result()
}

/**
 * As `run`, but time is real, threads can `wait` for promises, and the event loop gets a turn every few milliseconds.
 *
 * @example
 * const text = await runAsync(function* () {
 *   return yield* wait(readFile('notes.txt', 'utf8'))
 * })
 */
export async function runAsync<T>(main: ThreadBody<T>, options: RunOptions = {}): Promise<T> {
  if ((options?.time ?? 'real') !== 'real') refuse('runAsync', 'time', '"real"', options.time)
  const clock = new RealClock(true)
  const session = new Session('runAsync', main, options, clock)
  const { scheduler } = session
  const isStuck = (): boolean => !scheduler.hasWork && !scheduler.waitsForHost && scheduler.timers.first === undefined
  try {
    for (scheduler.drain(); scheduler.tasks.length > 0; scheduler.drain()) {
      scheduler.idle()
      // A wait for a promise may end with no turn of the event loop, and so may any number of them in a row.
      clock.tick()
      if (clock.hostDue || isStuck()) {
        // Before a deadlock is declared, the caller gets a turn in which to take up its end of a channel.
        await hostTurn()
        clock.noteHostTurn()
        if (isStuck()) scheduler.breakDeadlock()
      } else if (!scheduler.hasWork) await untilReady(scheduler)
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
  private readonly main: Task
  private readonly stopListening: (() => void) | undefined

  constructor(call: string, main: ThreadBody<T>, options: RunOptions, clock: Clock) {
    checkBody(call, main)
    const scheduler = new Scheduler(settingsOf(call, options), clock)
    const { signal } = options
    signal?.throwIfAborted()
    this.scheduler = scheduler
    this.main = new TaskRecord(scheduler, 0, main, [])
    scheduler.admit(this.main)
    this.stopListening =
      signal &&
      onAbort(signal, () => {
        scheduler.failures.add(signal.reason)
        scheduler.stop()
      })
  }

  result(): T {
    this.scheduler.failures.throwAny(this.scheduler.culprit)
    return this.main.value as T
  }

  close(): void {
    this.stopListening?.()
  }
}
