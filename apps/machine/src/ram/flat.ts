import { FlatMemory } from '@mem/allocator'
import type { FrameInfo } from '../inspect/types.ts'
import { PageSet } from '../page-set.ts'
import { NONE, PAGE_SIZE } from '../pages.ts'
import { bytesOf, type Ram, type RamSettings } from './ram.ts'

/** Every address is a physical one. */
class FlatSpace extends FlatMemory {
  translate(address: number): number {
    return address
  }
}

/** One array that everyone sees, with no paging. Its frames are only slices, shown with an owner of a block in them. */
export function flatRam(settings: RamSettings): Ram {
  const bytes = bytesOf(settings, 1)
  const length = bytes.length / PAGE_SIZE
  return {
    bytes,
    geometry: { placement: 'none', userFrames: length, swapSlots: 0, sharedPages: 0 },
    sharedPages: new PageSet(0, length),
    sharedSpace: new FlatSpace(bytes.buffer, bytes.byteOffset, bytes.length),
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
