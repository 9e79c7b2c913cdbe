import { FlatMemory } from '@mem/allocator'
import { NONE, PAGE_SIZE } from '../pages.ts'
import type { Hardware } from '../system.ts'
import type { FrameInfo } from '../views.ts'

/** One array that everyone sees, with no paging. Its frames are only slices, shown with an owner of a block in them. */
export function flatHardware(bytes: Uint8Array): Hardware {
  const length = bytes.length / PAGE_SIZE
  return {
    bytes,
    geometry: { placement: 'none', userFrames: length, swapSlots: 0, sharedPages: 0 },
    common: { memory: new FlatMemory(bytes.buffer), start: 0, end: bytes.length },
    frames(pages) {
      const frames = Array.from({ length }, (_, frame): FrameInfo => {
        return { frame, use: 'free', owner: NONE, page: NONE, dirty: false }
      })
      for (const { page, owner } of pages) frames[page] = { frame: page, use: 'private', owner, page, dirty: false }
      return frames
    },
    extents: () => [],
    traffic: () => ({ faults: 0, swapIns: 0, swapOuts: 0 }),
    check() {},
    close() {},
  }
}
