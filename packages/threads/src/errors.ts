export type ThreadErrorCode =
  /** A bad argument, a second join, or a join of a detached thread. */
  | 'EINVAL'
  /** A wait that could never end: a relock, a self-join, or a `DeadlockError`. */
  | 'EDEADLK'
  /** An unlock, or a wait on a condition, by a thread that does not hold the lock. */
  | 'EPERM'
  /** A timeout has passed. */
  | 'ETIMEDOUT'
  /** A thread has ended while it held the lock. */
  | 'EOWNERDEAD'
  /** The thread has no result, because it was cancelled. */
  | 'ECANCELED'
  /** A send on a closed channel. */
  | 'EPIPE'
  /** A wait on a promise, or on the host's end of a channel, under `run`. */
  | 'ENOTSUP'
  /** A call that needs a running thread, made outside one. */
  | 'NO_THREAD'
  /** An operation with no `yield*`, or a `yield` with no star. */
  | 'MISSING_YIELD'
  /** Under `explore`, a run that does not end. */
  | 'STEP_LIMIT'

const BRAND = Symbol.for('@mem/threads.error')

/** An error of this package. Its `code` is POSIX's, where POSIX has one. */
export class ThreadError extends Error {
  override readonly name: string = 'ThreadError'
  readonly code: ThreadErrorCode

  constructor(code: ThreadErrorCode, message: string) {
    super(message)
    this.code = code
    Object.defineProperty(this, BRAND, { value: true })
  }

  /** Knows the errors of another copy of the package too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    const branded = typeof value === 'object' && value !== null && BRAND in value
    // biome-ignore-start lint/complexity/noThisInStatic: subclasses inherit this method
    if (Object.is(this, DeadlockError)) return branded && 'cycle' in value
    if (this === ThreadError) return branded
    return Function.prototype[Symbol.hasInstance].call(this, value)
    // biome-ignore-end lint/complexity/noThisInStatic: as above
  }
}

/** One blocked thread, in names. */
export interface BlockedThread {
  readonly thread: string
  readonly holds: readonly string[]
  readonly waitsFor: string
  /** These two are there if the run's `locate` option gives them. */
  readonly operation?: string
  readonly location?: string
}

/** Every thread is blocked, and nothing is left that could wake one. */
export class DeadlockError extends ThreadError {
  override readonly name: string = 'DeadlockError'
  /** Each waits for the next, and the last for the first. Empty if there is no cycle, as after a lost wake-up. */
  readonly cycle: readonly BlockedThread[]
  /** All the threads, by id. */
  readonly blocked: readonly BlockedThread[]

  constructor(message: string, cycle: readonly BlockedThread[], blocked: readonly BlockedThread[]) {
    super('EDEADLK', message)
    this.cycle = cycle
    this.blocked = blocked
  }
}
