const FIRST_CAPACITY = 8

/** A queue in a ring that doubles when it is full. `Array.prototype.shift` takes linear time on a long array. */
export class Fifo<T> {
  size = 0
  private ring: (T | undefined)[] = new Array(FIRST_CAPACITY).fill(undefined)
  private head = 0

  push(item: T): void {
    if (this.size === this.ring.length) this.grow()
    this.ring[(this.head + this.size++) & (this.ring.length - 1)] = item
  }

  peek(): T | undefined {
    return this.ring[this.head]
  }

  /** The queue must not be empty. */
  shift(): T {
    const { ring, head } = this
    const item = ring[head] as T
    ring[head] = undefined
    this.head = (head + 1) & (ring.length - 1)
    this.size--
    return item
  }

  private grow(): void {
    const { ring, head } = this
    this.ring = ring.slice(head).concat(ring.slice(0, head), new Array(ring.length).fill(undefined))
    this.head = 0
  }
}
