import type { Thread } from '@mem/threads'
import type { Continuation } from '../processor/continuation.ts'
import type { Pause, Request } from './requests.ts'

/** A thread of @mem/threads that runs C. */
export class CThread {
  /** Set as soon as it is spawned. */
  thread!: Thread
  errno = 0
  /** The address of what the runtime keeps for it. */
  record = 0
  /** Such as `SCHED_FIFO`, which it is only told back: the run has one policy for all. */
  policy = 0
  /** The size that it is told its stack has, which leaves out any margin. */
  stackBytes = 0
  /** What the call in which it is suspended asks for. With none, that call ends the `serve` that is running it. */
  request: Request | Pause | undefined = undefined
  /** What that call will return, and whether it is a cancellation point. */
  result = 0
  atPoint = false
  /** For reports: the name of that call, where the backtrace has none. */
  operation = ''
  /** As `pthread_setcancelstate` and `pthread_setcanceltype` have left them. */
  cancelEnabled = true
  cancelAsynchronous = false
  cancelRequested = false
  /** Whether it has read or written a file since then, which is a cancellation point that cannot suspend it. */
  passedPoint = false
  started = false
  /** Whether it has reached the end of `pthread_exit`. */
  exited = false

  constructor(
    readonly continuation: Continuation,
    /** Calls the export that it runs. If the continuation is suspended, that goes on from where it was. */
    public entry: () => unknown,
  ) {}

  /** Whether a cancellation may take effect in the call that it is making. */
  get cancellable(): boolean {
    return this.cancelEnabled && (this.atPoint || this.cancelAsynchronous || this.passedPoint)
  }

  get cancelsNow(): boolean {
    return this.cancelRequested && this.cancellable
  }
}
