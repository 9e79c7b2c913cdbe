/** The two tables of `paged`: one for each thread, and one for all the pages of the user region. */
import type { PackedPage, PagePackedHeap } from '@mem/allocator'
import type { PageTables } from '../../inspect/types.ts'
import { NONE, pageOf, pagesFor } from '../../pages.ts'
import type { PrivateSpace } from '../parts/private-space.ts'
import type { UserRegion } from '../parts/user-region.ts'

const NEVER_USED = -1
const FREED = -2

export function pageTablesOf(region: UserRegion, contexts: PrivateSpace[]): PageTables {
  const global = Array.from({ length: region.end - region.first }, (_, index) => {
    const page = region.first + index
    return { page, owner: region.everHeld[page] ? FREED : NEVER_USED, liveBlocks: 0 }
  })
  const threads = contexts.map((thread) => {
    const { owner, space } = thread
    const places = new Map(space.pages().map((place) => [place.page, place]))
    const pages = rowsOf(thread).map(({ page, largestFree, liveBlocks }) => {
      const { frame = NONE, swapOffset = NONE } = places.get(page) ?? {}
      const index = page - region.first
      // Of several holders, the owner is the one whose page is in the frame.
      if (frame !== NONE || global[index].owner < 0) global[index] = { page, owner, liveBlocks }
      return { page, largestFree, swapOffset }
    })
    return { thread: owner, pages }
  })
  return { threads, global }
}

/** A heap's own table of pages or, if it shows none, what its blocks say of them. */
function rowsOf({ heap, space }: PrivateSpace): PackedPage[] {
  const own = (heap.open() as Partial<PagePackedHeap>).pages?.()
  if (own) return own
  const rows = new Map(space.pages().map(({ page }) => [page, { page, largestFree: 0, liveBlocks: 0 }]))
  for (const { address, size, usableSize, free } of heap.blocks()) {
    for (let page = pageOf(address); page < pagesFor(address + size); page++) {
      const row = rows.get(page)
      if (row && !free) row.liveBlocks++
      else if (row && page === pageOf(address)) row.largestFree = Math.max(row.largestFree, usableSize)
    }
  }
  return [...rows.values()]
}
