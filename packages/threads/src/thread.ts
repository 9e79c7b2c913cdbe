/** What users see of a thread. */
import type { WaitOptions } from './arguments.ts'

declare const suspension: unique symbol

/** What an operation yields to the scheduler. Users cannot make one, so a bare `yield` is a type error. */
export interface Suspension {
  readonly [suspension]: true
}

/** Something to `yield*`, at once and only once, for a `T`. A generator that does so is an operation too. */
export interface Operation<T> {
  [Symbol.iterator](): Iterator<Suspension, T, unknown>
}

/** The code of a thread: a generator function, or a function that returns an operation. */
export type ThreadBody<T, Args extends unknown[] = []> = (...args: Args) => Operation<T>

export type ThreadState = 'ready' | 'running' | 'blocked' | 'finished'

/** In steps of the whole run. A step is one `yield*` of an operation, or the end of a thread. */
export interface ThreadStats {
  /** Taken by this thread. */
  run: number
  /** Taken by others while this one was ready. */
  wait: number
  /** From its spawn to its first turn, or until now. */
  response: number
  /** From its spawn to its end, or until now. */
  turnaround: number
}

export interface Thread<T = unknown> {
  /** Counts from 0, which is main, in each run. */
  readonly id: number
  readonly name: string
  readonly state: ThreadState
  /** Higher goes first. It reads as the greater of what was set and what is inherited through mutexes. */
  priority: number
  /** The priority that was set, with nothing inherited. Read this one to put it back later. */
  basePriority: number
  /** Whether a cancellation has taken effect: true in the cleanup that it causes, and ever after. */
  readonly cancelled: boolean
  /** Aborts when the thread is cancelled, or ends. */
  readonly signal: AbortSignal
  /**
   * Waits for the thread to end, and gives its result or throws its error. A cancelled thread has no result: the
   * thread that cancelled it gets `undefined`, and any other `ECANCELED`. A thread can be joined once.
   */
  join(options?: WaitOptions): Operation<T>
  /** Says that no one will join the thread. If it throws, the whole run stops with its error. */
  detach(): void
  /** Ends the thread at the `yield*` where it is, or at its next. Its `finally` blocks run, and may block. */
  cancel(): void
  /** The result, for code outside the threads. The promise takes over the thread's error, as a join does. */
  toPromise(): Promise<T>
  stats(): ThreadStats
  /** What it holds and waits for, at this moment. */
  inspect(): ThreadInspection
}

/** Locks and the like are named as in a deadlock report: `mutex "forks"`. */
export interface ThreadInspection {
  holds: string[]
  /** Undefined unless the thread is blocked. */
  waitsFor: string | undefined
  /** The holders of the lock that it waits for, the thread that it joins, or the members of its scope. */
  blockers: Thread[]
}

/** Where a thread is, in the words of the program that it runs. */
export interface Whereabouts {
  /** Such as `pthread_mutex_lock`. */
  operation?: string
  /** As `file:line`. */
  location?: string
}

/** How a run tells its host, such as a machine, what its threads do. Hooks cannot block. */
export interface Hooks {
  /** Before a thread, main included, is queued. To refuse it, throw: `spawn` throws that error. */
  spawn?(thread: Thread): void
  /** Before a turn of another thread than the last, or the first after `idle`. An error is thrown in `thread`. */
  switch?(thread: Thread, previous: Thread | undefined): void
  /** After a thread's cleanup, however it has ended. */
  end?(thread: Thread): void
  /** Under `runAsync`, before the event loop gets its turn. No thread runs until the next `switch`. */
  idle?(): void
  /** When a run is halted, while the threads that are left still hold and wait. Each then has its `end`. */
  halt?(): void
}
