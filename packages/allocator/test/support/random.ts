/** A seeded xorshift generator. */
export class Random {
  private state: number

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1)
  }

  below(bound: number): number {
    this.state ^= this.state << 13
    this.state ^= this.state >>> 17
    this.state ^= this.state << 5
    return Math.floor(((this.state >>> 0) / 2 ** 32) * bound)
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]
  }

  /** Removes one of `items`. */
  take<T>(items: T[]): T {
    const index = this.below(items.length)
    const item = items[index]
    items[index] = items[items.length - 1]
    items.pop()
    return item
  }

  /** A size from 1 to about 2^`bits`: small ones more often, and often near a power of two, where layouts change. */
  size(bits: number): number {
    const power = 2 ** this.below(bits + 1)
    return this.below(3) === 0 ? Math.max(power + 4 - this.below(56), 1) : 1 + this.below(power)
  }
}
