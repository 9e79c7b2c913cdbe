/** An item that knows its place in an unordered array. */
export interface Indexed {
  index: number
}

/** Removes `item` in constant time, by moving the last item into its place. */
export function removeIndexed<Item extends Indexed>(items: Item[], item: Item): void {
  const last = items.pop() as Item
  if (last === item) return
  last.index = item.index
  items[last.index] = last
}
