/**
 * RAM under a pager.
 *
 *   ┌──────────────────────────┬─────────────────┬──────────┐
 *   │ reserved, if there is any│ user frames     │ shared   │
 *   └──────────────────────────┴─────────────────┴──────────┘
 *     kernel region or records   paged             never paged, and seen at the end of every space
 */
import type { Scheme } from '@mem/allocator'
import { createPager, type Pager, PagerError, type PagerOptions, type Space } from '@mem/pager'
import { refuseOptions } from '../../errors.ts'
import { fixedHeap, type MachineHeap } from '../../heap.ts'
import type { PageInfo } from '../../inspect/types.ts'
import { PageSet } from '../../page-set.ts'
import { NONE, PAGE_SIZE } from '../../pages.ts'
import { bytesOf, type Ram, type RamSettings, sizeOf } from '../../ram.ts'

export const SHARED_PAGES = 4

export interface PagedRamOptions extends Pick<PagerOptions, 'evictBy' | 'swapLayout' | 'onFrameChange'> {
  placement: keyof typeof PLACEMENTS
  /** The size of a space: that of RAM by default. */
  addresses?: number
  /** The frames at the start of RAM that are not paged, and whether spaces see them there. */
  reserved?: { frames: number; seen: boolean }
  sharedFrames?: number
}

const PLACEMENTS = { any: 'any', own: 'same', front: 'front' } as const

export class PagedRam implements Ram {
  readonly bytes: Uint8Array
  readonly pager: Pager
  readonly firstUserFrame: number
  readonly firstSharedPage: number
  readonly geometry: Ram['geometry']
  readonly sharedPages: PageSet
  readonly sharedSpace: Space
  private readonly addresses: number

  constructor(
    private readonly settings: RamSettings,
    options: PagedRamOptions,
  ) {
    const { addresses = sizeOf(settings.memory), reserved, sharedFrames = SHARED_PAGES } = options
    const { frames = 0, seen = false } = reserved ?? {}
    this.bytes = bytesOf(settings, frames + 1 + sharedFrames)
    this.addresses = addresses
    this.firstUserFrame = frames
    this.firstSharedPage = addresses / PAGE_SIZE - sharedFrames
    const firstSharedFrame = this.bytes.length / PAGE_SIZE - sharedFrames
    const fixed = [
      { frame: 0, count: frames, address: seen ? 0 : undefined },
      { frame: firstSharedFrame, count: sharedFrames, address: this.firstSharedPage * PAGE_SIZE },
    ].filter(({ count }) => count > 0)
    const { swap, eviction, onMove } = settings
    const { placement, evictBy, swapLayout, onFrameChange } = options
    try {
      this.pager = createPager({
        memory: this.bytes,
        fixed,
        swap,
        eviction,
        onMove,
        placement,
        evictBy,
        swapLayout,
        onFrameChange,
      })
    } catch (error) {
      if (error instanceof PagerError) refuseOptions(error.message.replace(/^createPager: /, ''))
      throw error
    }
    // The pager zeroes the other frames as it gives them out.
    this.bytes.fill(0, firstSharedFrame * PAGE_SIZE)
    this.geometry = {
      placement: PLACEMENTS[placement],
      userFrames: firstSharedFrame - frames,
      swapSlots: this.pager.stats().slots,
      sharedPages: sharedFrames,
    }
    this.sharedPages = new PageSet(this.firstSharedPage, this.firstSharedPage + sharedFrames)
    this.sharedSpace = this.createSpace(NONE, false)
  }

  /** In a strict space, only what is committed, or never paged, can be touched. */
  createSpace(owner: number, strict = true): Space {
    const onInvalidate = (page: number) => this.settings.onInvalidate(space, page)
    const space: Space = this.pager.createSpace(this.addresses, { owner, strict, onInvalidate })
    return space
  }

  /** A heap in the shared frames. */
  createSharedHeap(scheme: Scheme): MachineHeap {
    return fixedHeap(this.sharedSpace, this.firstSharedPage * PAGE_SIZE, this.addresses, scheme)
  }
}

/** The pages of `space` that are committed, in a frame or in swap. */
export function pagesOf(space: Space, ownerOf: (page: number) => number): PageInfo[] {
  return space.pages().map(({ page, frame, swapOffset, dirty, protection }) => {
    return { page, owner: ownerOf(page), frame, swapOffset, dirty, protected: protection === 'none' }
  })
}
