/** Time, in milliseconds since the run began: virtual or real. */

export interface Clock {
  /** Whether the event loop gets turns, as it does under `runAsync`. */
  readonly hosted: boolean
  /** Whether the threads have kept the event loop waiting long enough. */
  readonly hostDue: boolean
  /** The steps to take before the next `tick`. */
  readonly stride: number
  now(): number
  /** Notes that `stride` steps have been taken, and returns the time. */
  tick(): number
  /** Lets time pass until `time`, with no step taken, and returns the time. */
  advanceTo(time: number): number
}

/** Jumps when all threads are blocked. It also creeps on while they are busy, or a spinning one would stop time. */
export class VirtualClock implements Clock {
  readonly hosted = false
  readonly hostDue = false
  readonly stride: number
  private readonly msPerTick: number
  private time = 0

  constructor(stepsPerMs: number) {
    this.stride = Math.ceil(stepsPerMs)
    this.msPerTick = this.stride / stepsPerMs
  }

  now(): number {
    return this.time
  }

  tick(): number {
    this.time += this.msPerTick
    return this.time
  }

  advanceTo(time: number): number {
    this.time = Math.max(this.time, time)
    return this.time
  }
}

const HOST_INTERVAL_MS = 4
const LONGEST_STRIDE = 32
const BRIEF_MS = 0.25

/** Reading the time costs as much as a switch, so it is read less often while steps are brief. */
export class RealClock implements Clock {
  hostDue = false
  stride = 1
  private readonly origin = performance.now()
  private lastTick = 0
  private lastHostTurn = 0

  constructor(readonly hosted: boolean) {}

  now(): number {
    return performance.now() - this.origin
  }

  tick(): number {
    const now = this.now()
    this.stride = now - this.lastTick < BRIEF_MS ? Math.min(2 * this.stride, LONGEST_STRIDE) : 1
    this.lastTick = now
    this.hostDue = this.hosted && now - this.lastHostTurn >= HOST_INTERVAL_MS
    return now
  }

  advanceTo(time: number): number {
    const sleep = sleeper()
    for (let now = this.now(); now < time; now = this.now()) sleep(time - now)
    return this.now()
  }

  noteHostTurn(): void {
    this.lastHostTurn = this.now()
    this.hostDue = false
  }
}

/** Blocks the whole JavaScript thread. Where that is not allowed, as on a browser's main one, it returns at once. */
function sleeper(): (ms: number) => void {
  try {
    const cell = new Int32Array(new SharedArrayBuffer(4))
    Atomics.wait(cell, 0, 1, 0)
    return (ms) => void Atomics.wait(cell, 0, 0, ms)
  } catch {
    return () => {}
  }
}
