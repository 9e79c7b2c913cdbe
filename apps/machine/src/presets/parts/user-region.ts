/**
 * The page numbers that threads draw on where each has an address space of its own, as large as RAM. Two threads may
 * hold the same page number, so this counts the holders of each.
 */
import type { Scheme } from '@mem/allocator'
import { NONE } from '../../pages.ts'
import type { PagedRam } from './paged-ram.ts'

export class UserRegion {
  readonly first: number
  readonly end: number
  /** By page number: how many threads hold it, and whether any ever has. */
  readonly holders: Int32Array
  readonly everHeld: Uint8Array

  constructor(
    readonly ram: PagedRam,
    readonly scheme: Scheme,
  ) {
    this.first = ram.firstUserFrame
    this.end = this.first + ram.geometry.userFrames
    this.holders = new Int32Array(this.end)
    this.everHeld = new Uint8Array(this.end)
  }

  /** These pages have gained a holder, or lost one. */
  countHolder(first: number, end: number, change: 1 | -1): void {
    for (let page = first; page < end; page++) this.holders[page] += change
    this.everHeld.fill(1, first, end)
  }

  /**
   * The first of `count` pages for a thread that holds those marked in `held`, or -1. Where page n can live only in
   * frame n, each page that another thread holds too needs a slot, so this finds the lowest run with the fewest of
   * those. If swap cannot back that run, it can back none.
   */
  cheapestRun(count: number, held: Int32Array): number {
    const { holders } = this
    let best = NONE
    let bestCost = count + 1
    let length = 0
    let cost = 0
    for (let page = this.first; page < this.end && bestCost > 0; page++) {
      if (held[page]) {
        length = 0
        cost = 0
        continue
      }
      if (holders[page] > 0) cost++
      if (length < count) length++
      else if (holders[page - count] > 0) cost--
      if (length === count && cost < bestCost) {
        best = page + 1 - count
        bestCost = cost
      }
    }
    return best
  }
}
