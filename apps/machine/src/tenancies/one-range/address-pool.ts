/** Hands out runs of page numbers, lowest first, so that the high addresses stay whole for large requests. */
import { NONE } from '../../pages.ts'

export class AddressPool {
  /** The runs that are not handed out, in order. No two touch. */
  private readonly holes: { first: number; end: number }[]

  constructor(first: number, end: number) {
    this.holes = [{ first, end }]
  }

  get freePages(): number {
    return this.holes.reduce((sum, { first, end }) => sum + end - first, 0)
  }

  /** The first page of a run of `count`, or -1. Linear in the number of holes. */
  take(count: number): number {
    const index = this.holes.findIndex(({ first, end }) => end - first >= count)
    if (index < 0) return NONE
    const hole = this.holes[index]
    hole.first += count
    if (hole.first === hole.end) this.holes.splice(index, 1)
    return hole.first - count
  }

  giveBack(first: number, end: number): void {
    const index = this.indexAbove(first)
    const below = this.holes[index - 1]
    const above = this.holes[index]
    const joinsBelow = below?.end === first
    const joinsAbove = above?.first === end
    if (joinsBelow) below.end = joinsAbove ? above.end : end
    else if (joinsAbove) above.first = first
    else this.holes.splice(index, 0, { first, end })
    if (joinsBelow && joinsAbove) this.holes.splice(index, 1)
  }

  private indexAbove(page: number): number {
    let low = 0
    let high = this.holes.length
    while (low < high) {
      const middle = (low + high) >> 1
      if (this.holes[middle].first < page) low = middle + 1
      else high = middle
    }
    return low
  }
}
