/** A lock in one word of shared memory: 0, or twice the holder's id, plus 1 if anyone may be asleep on it. */
import { HeapError } from '../errors.ts'
import { LOCK } from './image.ts'

const SLEEPERS = 1
const SPINS = 200
/** A sleeper looks again this often, in case the worker that should wake it has died. */
const NAP_MS = 50

export class Lock {
  /** False on a browser's main thread, where `Atomics.wait` throws. */
  private canSleep = true

  constructor(
    private readonly header: Int32Array,
    private readonly id: number,
    private readonly timeout: number,
  ) {}

  acquire(): void {
    if (!this.take(0, this.id << 1)) this.contend()
  }

  release(): void {
    if (Atomics.exchange(this.header, LOCK, 0) & SLEEPERS) Atomics.notify(this.header, LOCK, 1)
  }

  /** Takes the lock if `holder` has it. */
  seize(holder: number): boolean {
    const mine = (this.id << 1) | SLEEPERS
    return this.take(holder << 1, mine) || this.take((holder << 1) | SLEEPERS, mine)
  }

  private take(from: number, to: number): boolean {
    return Atomics.compareExchange(this.header, LOCK, from, to) === from
  }

  private contend(): void {
    const { header, id } = this
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(header, LOCK) === 0 && this.take(0, id << 1)) return
    const deadline = performance.now() + this.timeout
    while (!this.take(0, (id << 1) | SLEEPERS)) {
      const held = Atomics.load(header, LOCK)
      if (held === 0) continue
      if (performance.now() > deadline) {
        const advice = `If its worker has died, call heap.recover(${held >> 1})`
        throw new HeapError(
          'LOCK_TIMEOUT',
          `waited ${this.timeout} ms for a lock that heap ${held >> 1} has. ${advice}`,
        )
      }
      if (this.canSleep && this.take(held, held | SLEEPERS)) this.sleep(held | SLEEPERS)
    }
  }

  private sleep(held: number): void {
    try {
      Atomics.wait(this.header, LOCK, held, Math.min(NAP_MS, this.timeout))
    } catch {
      this.canSleep = false
    }
  }
}
