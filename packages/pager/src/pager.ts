import type { MappedSpace, Space } from './space.ts'
import type { MappableStore } from './store.ts'

/** A fixed pool of frames and a swap store, shared by any number of spaces. One frame is enough. */
export interface Pager {
  readonly pageSize: number
  /** A space of `size` bytes, up to 1 TiB, all zeros. It costs nothing until it is used. */
  createSpace(size: number, options?: SpaceOptions): Space
  /** A space whose bytes are those of `store`, which it closes when it is disposed of. */
  map(store: MappableStore, options?: MapOptions): MappedSpace
  /** Under the placement `front`, brings the pages of `space` to the front. Under the others it does nothing. */
  activate(space: Space): void
  stats(): PagerStats
  /** The parts of swap that are in use, in order: a slot each, or an extent each. */
  extents(): SwapExtent[]
  /** Throws on a broken invariant. It takes time linear in the number of pages, and does no I/O. */
  check(): void
  /**
   * Disposes of every space, and closes the store. If a mapped file cannot be flushed, everything is still closed,
   * and then the error is thrown. Closing twice does nothing.
   */
  close(): void
}

export interface SpaceOptions {
  /** A label for the hooks and for `extents`: 0 by default. */
  owner?: number
  /** Refuses every access to a page that is not committed. */
  strict?: boolean
  /**
   * Told when what `translate` gave for a page is no longer good, before its frame serves another. It is called in
   * the middle of a fault, so it must neither throw nor use the pager.
   */
  onInvalidate?: (page: number) => void
}

export interface MapOptions {
  writable?: boolean
  owner?: number
}

export interface PagerStats {
  /** Accesses that brought their page into memory, first touches included. */
  faults: number
  /** Pages read from swap or a mapped file into a frame, and pages written there. */
  swapIns: number
  swapOuts: number
  /** Pages that gave up their frames, and the dirty pages that needed no write as they held only zeros. */
  evictions: number
  zeroEvictions: number
  /** Calls of the stores. One call may move many pages. */
  reads: number
  writes: number
  /** The frames that are paged, and the slots of swap. */
  frames: number
  slots: number
  residentPages: number
  usedSlots: number
  /** Pages that are written, committed or pinned: at most `frames + slots`. */
  heldPages: number
  pinnedPages: number
}

export interface SwapExtent {
  offset: number
  size: number
  owner: number
}
