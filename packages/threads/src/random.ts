import { refuse } from './arguments.ts'

const GOLDEN_RATIO = 0x9e3779b9 | 0
const RANGE = 2 ** 32
const COUNT_BITS = 8

/** Numbers that depend only on a seed: a counter, put through an integer hash. */
export class Random {
  private counter: number

  constructor(call: string, seed: number) {
    if (!Number.isSafeInteger(seed)) refuse(call, 'seed', 'a whole number', seed)
    this.counter = mix(seed ^ mix(Math.floor(seed / RANGE)))
  }

  /** From 0 up to 1. */
  fraction(): number {
    return (this.bits() >>> 0) / RANGE
  }

  /** A whole number from 0 up to `count`. A small one is drawn in integers, which is quicker. */
  below(count: number): number {
    if (count >= 1 << COUNT_BITS) return Math.floor(this.fraction() * count)
    return Math.imul(this.bits() >>> COUNT_BITS, count) >>> (32 - COUNT_BITS)
  }

  private bits(): number {
    this.counter = (this.counter + GOLDEN_RATIO) | 0
    return mix(this.counter)
  }
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b)
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35)
  return twice ^ (twice >>> 16)
}
