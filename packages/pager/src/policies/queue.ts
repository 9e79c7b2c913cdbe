/** What stands for "no node". */
export const NONE = -1

/**
 * A queue of distinct nodes, numbered from 0 to `capacity` - 1, from which any node can leave in constant time.
 * It is a ring of links in one typed array, closed by a sentinel whose number is `capacity`:
 *
 *   sentinel ⇄ oldest ⇄ … ⇄ newest ⇄ sentinel
 *
 * A node's two links are neighbours, so that they share a cache line. They hold a number plus one, and 0 for a
 * node outside the queue: a new array needs no filling, and costs no RAM until it is used.
 */
export class Queue {
  size = 0
  private readonly links: Int32Array
  private readonly sentinel: number

  constructor(capacity: number) {
    this.links = new Int32Array(2 * (capacity + 1))
    this.sentinel = capacity
    this.join(capacity, capacity)
  }

  has(node: number): boolean {
    return this.links[2 * node] !== 0
  }

  /** The node that has waited longest, or `NONE`. */
  oldest(): number {
    return this.after(this.sentinel)
  }

  /** The node that came in last, or `NONE`. */
  newest(): number {
    return this.size === 0 ? NONE : this.links[2 * this.sentinel] - 1
  }

  /** The node that came in next after `node`, or `NONE`. */
  after(node: number): number {
    const next = this.links[2 * node + 1] - 1
    return next === this.sentinel ? NONE : next
  }

  /** Adds `node` as the newest. */
  push(node: number): void {
    this.insertBefore(this.sentinel, node)
  }

  remove(node: number): void {
    this.join(this.links[2 * node] - 1, this.links[2 * node + 1] - 1)
    this.links[2 * node] = 0
    this.size--
  }

  /** Makes `node`, which is in the queue, the newest. */
  requeue(node: number): void {
    this.remove(node)
    this.push(node)
  }

  /** Puts `successor` where `node` stands, and takes `node` out. */
  replace(node: number, successor: number): void {
    this.insertBefore(node, successor)
    this.remove(node)
  }

  /**
   * The oldest node for which `evictable` holds, or `NONE`. The nodes passed over are in use, and are requeued: so
   * a page that stays pinned is looked at once per turn of the queue, not once per fault.
   */
  oldestEvictable(evictable: (node: number) => boolean): number {
    for (let left = this.size; left > 0; left--) {
      const node = this.oldest()
      if (evictable(node)) return node
      this.requeue(node)
    }
    return NONE
  }

  private insertBefore(next: number, node: number): void {
    this.join(this.links[2 * next] - 1, node)
    this.join(node, next)
    this.size++
  }

  private join(older: number, newer: number): void {
    this.links[2 * older + 1] = newer + 1
    this.links[2 * newer] = older + 1
  }
}
