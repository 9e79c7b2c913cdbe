import type { EvictionPolicy } from './policy.ts'
import type { SwapStore } from './store.ts'

export interface PagerOptions {
  /** The RAM for pages: a number of bytes, or a buffer of your own. From one page to 4 GiB, rounded down to pages. */
  memory: number | ArrayBufferLike | Uint8Array
  /** Where pages go when memory is full. The pager closes it. Without one, spaces hold only what fits in memory. */
  swap?: SwapStore
  /** Chooses the page that leaves, under the placement `any`. */
  eviction?: EvictionPolicy
  /** A power of two from 512 bytes to 1 MiB: 4,096 by default. */
  pageSize?: number
  /** Verifies each page that comes back from swap. It is off by default, as it slows a scan by more than half. */
  checksums?: boolean
  /** The most pages in one read of a scan, and in one write. By default 256 KiB, or an eighth of memory if less. */
  readAhead?: number
  writeCluster?: number
  /** Any page in any frame (the default); page n in frame n; or the space that was activated last at the front. */
  placement?: 'any' | 'own' | 'front'
  /** With `block`, pages that `space.group` has joined leave and return together. It needs the placement `own`. */
  evictBy?: 'page' | 'block'
  /** How the used part of swap is tracked: slot by slot (the default), or as a list of extents. */
  swapLayout?: 'slots' | 'extents'
  /** Frames at either end of memory that are not paged. */
  fixed?: readonly FixedFrames[]
  /** Told of each fault, and of each page that is read in or written out. `owner` is the label of its space. */
  onMove?: (type: 'fault' | 'swapIn' | 'swapOut', owner: number, page: number, frame: number) => void
  /** Told when a frame gets a page, and, with an `owner` and a `page` of -1, when it loses one. */
  onFrameChange?: (frame: number, owner: number, page: number) => void
}

/** `count` frames from `frame` on. With an `address`, every space sees them there, and none can protect them. */
export interface FixedFrames {
  frame: number
  count: number
  address?: number
}

/** The options, checked and completed. The frames from `firstFrame` up to `endFrame` are paged. */
export interface Settings extends Required<Omit<PagerOptions, 'memory' | 'swap' | 'onMove' | 'onFrameChange'>> {
  memory: Uint8Array
  swap: SwapStore | undefined
  firstFrame: number
  endFrame: number
}
