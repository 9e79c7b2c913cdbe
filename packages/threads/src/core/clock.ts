/** Time, in milliseconds since the run began: virtual under `run`, real under `runAsync`. */

export interface Clock {
  readonly real: boolean
  /** Whether the threads have kept the event loop waiting long enough. */
  readonly hostDue: boolean
  /** The steps to take before the next `tick`. */
  readonly stride: number
  now(): number
  /** Notes that `stride` steps have been taken, and returns the time. */
  tick(): number
}

const STEPS_PER_MILLISECOND = 1000

/** Jumps when all threads are blocked. It also creeps on while they are busy, or a spinning one would stop time. */
export class VirtualClock implements Clock {
  readonly real = false
  readonly hostDue = false
  readonly stride = STEPS_PER_MILLISECOND
  private time = 0

  now(): number {
    return this.time
  }

  tick(): number {
    return ++this.time
  }

  jumpTo(time: number): number {
    this.time = Math.max(this.time, time)
    return this.time
  }
}

const HOST_INTERVAL_MS = 4
const LONGEST_STRIDE = 32
const BRIEF_MS = 0.25

/** Reading the time costs as much as a switch, so it is read less often while steps are brief. */
export class RealClock implements Clock {
  readonly real = true
  hostDue = false
  stride = 1
  private readonly origin = performance.now()
  private lastTick = 0
  private lastHostTurn = 0

  now(): number {
    return performance.now() - this.origin
  }

  tick(): number {
    const now = this.now()
    this.stride = now - this.lastTick < BRIEF_MS ? Math.min(2 * this.stride, LONGEST_STRIDE) : 1
    this.lastTick = now
    this.hostDue = now - this.lastHostTurn >= HOST_INTERVAL_MS
    return now
  }

  noteHostTurn(): void {
    this.lastHostTurn = this.now()
    this.hostDue = false
  }
}
