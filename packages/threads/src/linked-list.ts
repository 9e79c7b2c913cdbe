export interface Linked {
  ahead: Linked | undefined
  behind: Linked | undefined
}

/** A list that runs through its items, so that joining allocates nothing, and leaving takes constant time. */
export class LinkedList<Item extends Linked> {
  first: Item | undefined = undefined
  protected last: Item | undefined = undefined

  append(item: Item): void {
    const { last } = this
    if (last === undefined) this.first = item
    else {
      last.behind = item
      item.ahead = last
    }
    this.last = item
  }

  remove(item: Item): void {
    const { ahead, behind } = item
    if (ahead === undefined) this.first = behind as Item | undefined
    else ahead.behind = behind
    if (behind === undefined) this.last = ahead as Item | undefined
    else behind.ahead = ahead
    item.ahead = undefined
    item.behind = undefined
  }
}
