/** Seeded choices, from which a kit draws its calls. */
export class Random {
  private state: number

  constructor(seed: number) {
    this.state = seed ^ Math.imul(seed / 2 ** 32, 0x2c1b3c6d)
  }

  /** A whole number from 0 to `limit` - 1. */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit)
  }

  /** Like `below`, but each order of magnitude is as likely as the next. */
  spread(limit: number): number {
    return Math.floor((limit + 1) ** this.fraction()) - 1
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]
  }

  /** The high bits of a linear congruential generator, with the low ones folded in. */
  private fraction(): number {
    this.state = (Math.imul(this.state, 747796405) + 2891336453) | 0
    return (Math.imul(this.state ^ (this.state >>> 16), 277803737) >>> 0) / 2 ** 32
  }
}
