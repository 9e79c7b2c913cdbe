/** First in, first out, in constant amortised time: `Array.prototype.shift` is linear on a long array. */
export class Queue<T> {
  private incoming: T[] = []
  /** The oldest item is last. */
  private outgoing: T[] = []

  get length(): number {
    return this.incoming.length + this.outgoing.length
  }

  push(item: T): void {
    this.incoming.push(item)
  }

  /** The queue must not be empty. */
  oldest(): T {
    if (this.outgoing.length === 0) [this.outgoing, this.incoming] = [this.incoming.reverse(), this.outgoing]
    return this.outgoing[this.outgoing.length - 1]
  }

  shift(): T {
    const item = this.oldest()
    this.outgoing.pop()
    return item
  }
}
