/** What schemes need to know of a region's pages. */
import { alignDown, alignUp } from '../../align.ts'
import type { Region } from '../../region.ts'

const DEFAULT_PAGE_SIZE = 4096

/** Whether the region takes pages back, so that a scheme should hold no more of them than it uses. */
export function isPaged(region: Region): boolean {
  return region.release !== undefined
}

/** The page of a page-based scheme: the region's own, where the region deals in pages. */
export function pageSizeOf(region: Region): number {
  return isPaged(region) || region.acquireRun !== undefined ? region.pageSize : DEFAULT_PAGE_SIZE
}

/** Gives back the pages that lie wholly in the unused range `low`…`high`, and touch `from`…`to`. */
export function releaseUnused(region: Region, low: number, high: number, from: number, to: number): void {
  const { pageSize } = region
  const first = Math.max(alignUp(low, pageSize), alignDown(from, pageSize))
  const end = Math.min(alignDown(high, pageSize), alignUp(to, pageSize))
  if (first < end) region.release?.(first, end - first)
}
