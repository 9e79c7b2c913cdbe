/** The contract of a scheduling policy. */
import type { Thread } from '../thread.ts'

export type ReadyReason = 'spawned' | 'yielded' | 'preempted' | 'woken'

export interface PolicyContext {
  /** The run's quantum, in steps or in milliseconds. */
  readonly quantum: number
  /** A number from 0 up to 1, drawn from the run's seed. */
  random(): number
}

/** The ready threads of one run. It may read a thread's `id`, `name`, `priority`, `state` and `stats()`. */
export interface RunQueue {
  add(thread: Thread, reason: ReadyReason): void
  /** Removes and returns the thread to run. It is called only while one is queued. */
  next(): Thread | undefined
  /** The length of the turn that `thread` is about to have, in the units of the run's quantum. */
  quantum?(thread: Thread): number
  /** Whether `running` should lose its turn at its next `yield*`. Asked after a spawn, a wake or a new priority. */
  preempts?(running: Thread): boolean
  /** Called when the priority of a queued thread has changed. */
  reprioritize?(thread: Thread): void
}

export interface SchedulingPolicy {
  readonly name: string
  /** In steps, for a run that names no quantum. */
  readonly defaultQuantum?: number
  create(context: PolicyContext): RunQueue
}
