/** Page arithmetic. It divides where it could shift, since an end address may be 2^32. */

export const PAGE_SHIFT = 12
export const PAGE_SIZE = 1 << PAGE_SHIFT
export const MB = 2 ** 20
/** Pointers have 32 bits. */
export const ADDRESS_LIMIT = 2 ** 32
/** No heap starts below this page where addresses are plenty, so that `NULL` plus a field's offset faults too. */
export const NULL_PAGES = 16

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

/** The pages from `first` up to `end`. */
export type Run = [first: number, end: number]
