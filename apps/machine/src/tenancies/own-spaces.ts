/** Each thread has an address space of its own, as large as memory, so two threads may use the same address. */
import type { Heap, PagePackedHeap, Scheme } from '@mem/allocator'
import { invariant } from '../errors.ts'
import { type Paging, privatePages } from '../hardware/paging.ts'
import { NONE, pageOf } from '../pages.ts'
import type { Tenancy, Tenant } from '../system.ts'
import type { PageInfo, PageTables } from '../views.ts'
import type { Holding, UserRegion } from './own-spaces/holding.ts'

const NEVER_USED = -1
const FREED = -2

export class OwnSpaces implements Tenancy {
  readonly threadPages: number
  private readonly region: UserRegion
  private readonly holdings = new Set<Holding>()

  constructor(
    paging: Paging,
    private readonly scheme: Scheme,
    /** Makes the part that chooses a thread's pages. */
    private readonly hold: (region: UserRegion, thread: number) => Holding,
  ) {
    const first = paging.firstUserFrame
    const end = first + paging.geometry.userFrames
    this.region = { paging, first, end, holders: new Int32Array(end), everHeld: new Uint8Array(end) }
    this.threadPages = end - first
  }

  get heldPages(): number {
    let pages = 0
    for (const holding of this.holdings) pages += holding.pages
    return pages
  }

  admit(thread: number): Tenant {
    const holding = this.hold(this.region, thread)
    this.holdings.add(holding)
    return holding.furnish(this.scheme, () => this.holdings.delete(holding))
  }

  holderOf(address: number): number {
    for (const { access, owner } of this.holdings) if (access[pageOf(address)]) return owner
    return NONE
  }

  pages(): PageInfo[] {
    return [...this.holdings].flatMap(({ space, access, owner }) =>
      privatePages(space, (page) => (access[page] ? owner : NONE)),
    )
  }

  pageTables(): PageTables | undefined {
    if (this.scheme.name !== 'pagePacked') return undefined
    const { first, end, everHeld } = this.region
    const global = Array.from({ length: end - first }, (_, index) => {
      return { page: first + index, owner: everHeld[first + index] ? FREED : NEVER_USED, liveBlocks: 0 }
    })
    const threads = [...this.holdings].map(({ owner, space, arena }) => {
      const places = new Map(space.pages().map((place) => [place.page, place]))
      const pages = (arena.heap as Heap as PagePackedHeap).pages().map(({ page, largestFree, liveBlocks }) => {
        const { frame = NONE, swapOffset = NONE } = places.get(page) ?? {}
        // Of several holders, the owner is the one whose page is in the frame.
        if (frame !== NONE || global[page - first].owner < 0) global[page - first] = { page, owner, liveBlocks }
        return { page, largestFree, swapOffset }
      })
      return { thread: owner, pages }
    })
    return { threads, global }
  }

  check(): void {
    const holders = new Int32Array(this.region.end)
    for (const holding of this.holdings) {
      const { space, access, pages, owner } = holding
      const committed = space.pages().filter(({ page, committed }) => committed && holding.isUserPage(page))
      const agree = committed.length === pages && committed.every(({ page }) => access[page])
      invariant(agree, `the pages that thread ${owner} holds are not those that are committed`)
      for (const { page } of committed) holders[page]++
    }
    const counted = holders.every((count, page) => count === this.region.holders[page])
    invariant(counted, 'a count of holders is wrong')
  }
}
