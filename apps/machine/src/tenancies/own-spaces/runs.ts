import { NONE, PAGE_SIZE, pagesFor } from '../../pages.ts'
import { Holding } from './holding.ts'

/**
 * Takes runs of pages anywhere in the user region, where page n can live only in frame n.
 *
 * Each page that another thread holds too needs a slot in swap, so the run with the fewest of those is chosen: one
 * that no one uses, if there is any. If swap cannot back that run, it can back none.
 */
export class Runs extends Holding {
  acquireRun(bytes: number): number {
    const count = pagesFor(bytes)
    const first = this.cheapestRun(count)
    return first !== NONE && this.take(first, first + count) ? first * PAGE_SIZE : NONE
  }

  /** The lowest of the cheapest runs that have none of this thread's pages, in one pass; -1 if there is no such run. */
  private cheapestRun(count: number): number {
    const { access } = this
    const { holders, first, end } = this.region
    let best = NONE
    let bestCost = count + 1
    let length = 0
    let cost = 0
    for (let page = first; page < end && bestCost > 0; page++) {
      if (access[page]) {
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
