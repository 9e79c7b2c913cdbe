/** Page arithmetic. It divides where it could shift, since an end address may be 2^32. */

export const PAGE_SHIFT = 12
export const PAGE_SIZE = 1 << PAGE_SHIFT
export const SHARED_PAGES = 4
export const MB = 2 ** 20

/** No thread, page, frame or offset. */
export const NONE = -1

/** The page that holds `address`. */
export function pageOf(address: number): number {
  return Math.floor(address / PAGE_SIZE)
}

/** How many pages it takes to hold `bytes`; so also the page after a range that ends at that address. */
export function pagesFor(bytes: number): number {
  return Math.ceil(bytes / PAGE_SIZE)
}

/** Calls `visit` with each longest run of pages, from `first` up to `end`, for which `belongs` holds. */
export function forEachRun(
  first: number,
  end: number,
  belongs: (page: number) => boolean,
  visit: (first: number, end: number) => void,
): void {
  for (let page = first; page < end; page++) {
    const start = page
    while (page < end && belongs(page)) page++
    if (page > start) visit(start, page)
  }
}
