/**
 * Physical memory under a pager.
 *
 *   ┌──────────────────────────┬─────────────────┬──────────┐
 *   │ reserved, if there is any│ user frames     │ shared   │
 *   └──────────────────────────┴─────────────────┴──────────┘
 *     kernel region or records   paged             4 frames, seen at the end of every space
 */
import { createPager, type Pager, PagerError, type PagerOptions, type Space } from '@mem/pager'
import { refuseOptions } from '../errors.ts'
import { NONE, PAGE_SIZE, SHARED_PAGES } from '../pages.ts'
import type { Hardware, Settings } from '../system.ts'
import type { FrameInfo, PageInfo, SwapExtent } from '../views.ts'
import { physicalMemory } from './physical.ts'

export interface PagingOptions extends Pick<PagerOptions, 'evictBy' | 'swapLayout' | 'onFrameChange'> {
  placement: keyof typeof PLACEMENTS
  /** The size of a space: that of memory by default. */
  addresses?: number
  /** The frames at the start of memory that are not paged, and whether spaces see them there. */
  reserved?: { frames: number; seen: boolean }
}

const PLACEMENTS = { any: 'any', own: 'same', front: 'front' } as const

export class Paging implements Hardware {
  readonly bytes: Uint8Array
  readonly pager: Pager
  readonly firstUserFrame: number
  readonly geometry: Hardware['geometry']
  readonly common: Hardware['common']
  private readonly addresses: number

  constructor(settings: Settings, { addresses = settings.memory, reserved, ...options }: PagingOptions) {
    const { frames = 0, seen = false } = reserved ?? {}
    this.bytes = physicalMemory(settings, frames + 1 + SHARED_PAGES)
    const sharedFrame = settings.memory / PAGE_SIZE - SHARED_PAGES
    const start = addresses - SHARED_PAGES * PAGE_SIZE
    const fixed: PagerOptions['fixed'] = [
      ...(frames > 0 ? [{ frame: 0, count: frames, address: seen ? 0 : undefined }] : []),
      { frame: sharedFrame, count: SHARED_PAGES, address: start },
    ]
    const { swap, eviction, onMove } = settings
    try {
      this.pager = createPager({ ...options, memory: this.bytes, fixed, swap, eviction, onMove })
    } catch (error) {
      if (error instanceof PagerError) refuseOptions(error.message.replace(/^createPager: /, ''))
      throw error
    }
    this.addresses = addresses
    this.firstUserFrame = frames
    this.geometry = {
      placement: PLACEMENTS[options.placement],
      userFrames: sharedFrame - frames,
      swapSlots: this.pager.stats().slots,
      sharedPages: SHARED_PAGES,
    }
    this.common = { memory: this.createSpace(NONE), start, end: addresses }
  }

  /** A space in which only what is committed, or fixed, can be touched. */
  createSpace(owner: number): Space {
    return this.pager.createSpace(this.addresses, { owner, strict: true })
  }

  frames(pages: PageInfo[]): FrameInfo[] {
    const sharedFrame = this.firstUserFrame + this.geometry.userFrames
    const frames = Array.from({ length: sharedFrame + SHARED_PAGES }, (_, frame): FrameInfo => {
      const use = frame < this.firstUserFrame ? 'kernel' : frame < sharedFrame ? 'free' : 'shared'
      const page = use === 'shared' ? this.common.start / PAGE_SIZE + frame - sharedFrame : NONE
      return { frame, use, owner: NONE, page, dirty: false }
    })
    for (const { frame, owner, page, dirty } of pages) {
      if (frame !== NONE) frames[frame] = { frame, use: 'private', owner, page, dirty }
    }
    return frames
  }

  extents(pages: PageInfo[]): SwapExtent[] {
    const byOffset = new Map(pages.map((page) => [page.swapOffset, page]))
    return this.pager.extents().map(({ offset, size }) => {
      const { owner = NONE, page = NONE } = byOffset.get(offset) ?? {}
      return { offset, size, owner, page }
    })
  }

  traffic(): ReturnType<Hardware['traffic']> {
    const { faults, swapIns, swapOuts } = this.pager.stats()
    return { faults, swapIns, swapOuts }
  }

  check(): void {
    this.pager.check()
  }

  close(): void {
    this.pager.close()
  }
}

/** The pages of `space` that have an owner. */
export function privatePages(space: Space, ownerOf: (page: number) => number): PageInfo[] {
  const pages: PageInfo[] = []
  for (const { page, frame, swapOffset, dirty, protection } of space.pages()) {
    const owner = ownerOf(page)
    if (owner !== NONE) pages.push({ page, owner, frame, swapOffset, dirty, protected: protection === 'none' })
  }
  return pages
}
