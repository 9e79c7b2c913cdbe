import { checkDuration } from './arguments.ts'
import { prepare } from './core/call.ts'
import { caller } from './core/context.ts'
import type { Action, Task } from './core/task.ts'
import { WaitQueue } from './core/wait-queue.ts'
import type { Operation } from './thread.ts'

class SleepQueue extends WaitQueue {
  override get sleeps(): boolean {
    return true
  }

  get label(): string {
    return 'the end of its sleep'
  }

  override expire(task: Task): void {
    this.grant(task)
  }
}

const SLEEP: Action<number> = {
  name: 'sleep',
  preemptible: false,
  start: (task, ms) => new SleepQueue().block(task, ms),
}

/**
 * Blocks for `ms` milliseconds of the run's time, which is virtual by default under `run`, and real under `runAsync`.
 *
 * @example
 * yield* sleep(60_000)
 * now() // 60000
 */
export function sleep(ms: number): Operation<void> {
  return prepare(SLEEP, checkDuration('sleep', 'the time', ms), undefined)
}

/** Milliseconds since the run began, on the clock that `sleep` and timeouts use. */
export function now(): number {
  return caller('now').scheduler.clock.now()
}
