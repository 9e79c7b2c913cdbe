import type { PageTable } from '../page-table.ts'

/** Where a space's pages are when they are not in memory: swap, or a mapped file. A failure changes no page. */
export interface Backing {
  /** Whether the pages that are written count against the pager's capacity. */
  readonly takesRoom: boolean
  /** Whether `page` holds only zeros while it has no frame. */
  isBlank(table: PageTable, page: number): boolean
  /** Copies a page that is not blank, and has no frame, to the byte `at` of `into`. */
  fetch(table: PageTable, page: number, into: Buffers, at: number): void
  /** Makes a dirty frame clean, and perhaps those of the pages after it. False if there is no room. */
  clean(frame: number): boolean
}

/** Two views of the same bytes. */
export interface Buffers {
  readonly bytes: Uint8Array
  readonly words: Int32Array
}

export function createBuffers(size: number): Buffers {
  const bytes = new Uint8Array(size)
  return { bytes, words: new Int32Array(bytes.buffer) }
}
