/** A sorted list of the extents in use. A new one goes in the first gap that fits, found by walking the list. */
import { NONE } from '../page-table.ts'
import type { Layout, Run } from './layout.ts'

export class Extents implements Layout {
  used = 0
  private readonly list: Run[] = []

  constructor(private readonly count: number) {}

  isFree(slot: number): boolean {
    return slot < this.count && slot >= endOf(this.list[this.countUpTo(slot) - 1])
  }

  find(count: number): number {
    if (this.used + count > this.count) return NONE
    let gap = 0
    for (const extent of this.list) {
      if (extent.first - gap >= count) break
      gap = endOf(extent)
    }
    return gap + count <= this.count ? gap : NONE
  }

  take(slot: number, joined: boolean): void {
    const index = this.countUpTo(slot)
    if (joined && index > 0 && endOf(this.list[index - 1]) === slot) this.list[index - 1].count++
    else this.list.splice(index, 0, { first: slot, count: 1 })
    this.used++
  }

  release(slot: number): void {
    const index = this.countUpTo(slot) - 1
    const extent = this.list[index]
    const before = { first: extent.first, count: slot - extent.first }
    const after = { first: slot + 1, count: endOf(extent) - slot - 1 }
    this.list.splice(index, 1, ...[before, after].filter(({ count }) => count > 0))
    this.used--
  }

  runs(): Run[] {
    return this.list
  }

  /** How many extents start at `slot` or before it. */
  private countUpTo(slot: number): number {
    let [low, high] = [0, this.list.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (this.list[middle].first <= slot) low = middle + 1
      else high = middle
    }
    return low
  }
}

function endOf(extent: Run | undefined): number {
  return extent === undefined ? 0 : extent.first + extent.count
}
