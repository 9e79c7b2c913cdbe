/** Works out, from a machine's geometry alone, how many blocks fit and where they land. */
import type { ScenarioGeometry } from './machine.ts'

/** The largest requests that `compact` serves with a header of one byte, and of two. */
const COMPACT_LIMITS = [30, 8189]

export class Layout {
  /** The pages that memory and swap can back together. */
  readonly totalPages: number
  /** Whether blocks follow one another across the edges of pages. If not, a block starts in a page that holds it. */
  readonly seamless: boolean

  constructor(readonly geometry: ScenarioGeometry) {
    this.totalPages = geometry.userFrames + geometry.swapSlots
    this.seamless = geometry.scheme !== 'pagePacked' && geometry.smallestBlock < geometry.pageSize
  }

  /** The bytes that a request takes, header and padding included. */
  cost(bytes: number): number {
    const { scheme, headerSize, smallestBlock, pageSize, align } = this.geometry
    const header = scheme === 'compact' ? 2 ** COMPACT_LIMITS.filter((limit) => bytes > limit).length : headerSize
    const unit = smallestBlock < pageSize ? align : pageSize
    return Math.max(Math.ceil((bytes + header) / unit) * unit, smallestBlock)
  }

  pagesFor(bytes: number): number {
    return Math.ceil(this.cost(bytes) / this.geometry.pageSize)
  }

  /** How many requests of one size fit in `pages`: by default, in all that one thread can hold. */
  fit(bytes: number, pages = this.geometry.threadPages): number {
    const { pageSize } = this.geometry
    if (this.seamless) return Math.floor((pages * pageSize) / this.cost(bytes))
    if (this.cost(bytes) > pageSize) return Math.floor(pages / this.pagesFor(bytes))
    return pages * Math.floor(pageSize / this.cost(bytes))
  }

  /** How many 1-byte blocks fit in what `count` requests of less than a page leave of one thread's memory. */
  fitAround(count: number, bytes: number): number {
    const { pageSize, threadPages } = this.geometry
    const around = (room: number, blocks: number) => Math.floor((room - blocks * this.cost(bytes)) / this.cost(1))
    if (this.seamless) return around(threadPages * pageSize, count)
    const perPage = this.fit(bytes, 1)
    let total = 0
    for (let page = 0; page < threadPages; page++) {
      total += around(pageSize, Math.max(0, Math.min(perPage, count - page * perPage)))
    }
    return total
  }

  /** The page, counted from the first, in which each of some small requests to an empty heap ends. */
  place(requests: number[]): number[] {
    const { pageSize } = this.geometry
    let end = 0
    return requests.map((bytes) => {
      const cost = this.cost(bytes)
      if (!this.seamless && (end % pageSize) + cost > pageSize) end = Math.ceil(end / pageSize) * pageSize
      end += cost
      return Math.floor((end - 1) / pageSize)
    })
  }
}
