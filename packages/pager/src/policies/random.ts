import type { EvictionPolicy, Evictor } from '../policy.ts'

class Random implements Evictor {
  /** The loaded frames, packed at the front in no order. */
  private readonly loaded: Int32Array
  /** Where each loaded frame is in `loaded`. */
  private readonly places: Int32Array
  private count = 0
  private state: number

  constructor(frames: number, seed: number) {
    this.loaded = new Int32Array(frames)
    this.places = new Int32Array(frames)
    this.state = seed ^ Math.imul(seed / 2 ** 32, 0x85ebca6b)
  }

  load(frame: number): void {
    this.places[frame] = this.count
    this.loaded[this.count++] = frame
  }

  victim(_page: number, evictable: (frame: number) => boolean): number {
    for (;;) {
      const frame = this.loaded[Math.floor(this.draw() * this.count)]
      if (evictable(frame)) return frame
    }
  }

  remove(frame: number): void {
    const last = this.loaded[--this.count]
    this.places[last] = this.places[frame]
    this.loaded[this.places[frame]] = last
  }

  /** A number in [0, 1): a counter, scrambled. Every 32-bit value comes once per period, so every frame gets a turn. */
  private draw(): number {
    this.state = (this.state + 0x9e3779b9) | 0
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b)
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32
  }
}

/** `random` with another seed, which is any whole number. */
export function seededRandom(seed: number): EvictionPolicy {
  if (!Number.isSafeInteger(seed)) throw new RangeError('seededRandom: the seed must be a whole number')
  return { name: 'random', create: (frames) => new Random(frames, seed) }
}

/** Evicts any page, each as likely as the next. The same accesses give the same choices: its seed is 1. */
export const random: EvictionPolicy = /* @__PURE__ */ seededRandom(1)
