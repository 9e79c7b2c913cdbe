import { MinHeap, type Ranked } from './min-heap.ts'

interface Entry<Item> extends Ranked {
  readonly item: Item
}

/** Threads by priority, highest first, and then as they came. Adding and removing take logarithmic time. */
export class Ranking<Item extends { readonly priority: number }> {
  private readonly order = new MinHeap<Entry<Item>>()
  private readonly entries = new Map<Item, Entry<Item>>()

  get first(): Item | undefined {
    return this.order.first?.item
  }

  add(item: Item): void {
    this.entries.set(item, this.order.add({ item, rank: -item.priority, order: 0, index: 0 }))
  }

  remove(item: Item): void {
    this.order.remove(this.entries.get(item) as Entry<Item>)
    this.entries.delete(item)
  }
}
