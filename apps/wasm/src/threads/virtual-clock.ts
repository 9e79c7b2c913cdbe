import { CLOCK } from '../wasi/abi.ts'
import type { WasiClock } from '../wasi/index.ts'

/** Each look at the clock takes this long, so that a program that waits by looking at it comes to an end. */
const READING_MS = 0.01

/** Time in which a sleep takes none of the host's. */
export class VirtualClock implements WasiClock {
  /** The scheduler's time, while threads run. */
  scheduled: (() => number) | undefined = undefined
  private slept = 0
  private read = 0

  /** `epoch` is the date at its start, in milliseconds since 1970. */
  constructor(private readonly epoch: number) {}

  now(id: number): bigint {
    this.read += READING_MS
    const elapsed = id > CLOCK.monotonic ? this.read : this.read + this.slept + (this.scheduled?.() ?? 0)
    return BigInt(id === CLOCK.realtime ? this.epoch : 0) * 1_000_000n + BigInt(Math.ceil(elapsed * 1e6))
  }

  sleep(ms: number): void {
    this.slept += ms
  }
}
