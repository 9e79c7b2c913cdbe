/** Physical memory, and swap if there is any, as the rest of the machine sees them. */
import type { Memory } from '@mem/allocator'
import type { EvictionPolicy, Pager, Space, SwapStore } from '@mem/pager'
import { refuseOptions } from './errors.ts'
import type { Geometry } from './inspect/types.ts'
import type { PageSet } from './page-set.ts'
import { PAGE_SIZE } from './pages.ts'

/** Bytes behind addresses, which can say where in RAM each is. It knows nothing of threads. */
export type AddressSpace = Memory & Pick<Space, 'translate'>

export interface Ram {
  readonly bytes: Uint8Array
  readonly geometry: Pick<Geometry, 'placement' | 'userFrames' | 'swapSlots' | 'sharedPages'>
  /** The pages that anyone may touch at any time, and a space that has them. */
  readonly sharedPages: PageSet
  readonly sharedSpace: AddressSpace
  /** Undefined where nothing is paged. */
  readonly pager?: Pager
}

export interface RamSettings {
  readonly preset: string
  /** Whole pages: how many bytes, or the caller's own. */
  readonly memory: number | Uint8Array
  readonly swap: SwapStore | undefined
  readonly eviction: EvictionPolicy | undefined
  /** Told of each page that moves. `owner` is the label of the page's space. */
  readonly onMove: (type: 'fault' | 'swapIn' | 'swapOut', owner: number, page: number, frame: number) => void
  /** Told when what `space.translate` said of a page no longer holds. */
  readonly onInvalidate: (space: AddressSpace, page: number) => void
}

export function sizeOf(memory: RamSettings['memory']): number {
  return typeof memory === 'number' ? memory : memory.length
}

/** The bytes of RAM, if they make the frames that the preset needs. */
export function bytesOf({ memory, preset }: RamSettings, leastFrames: number): Uint8Array {
  const least = leastFrames * PAGE_SIZE
  if (sizeOf(memory) < least) refuseOptions(`the ${preset} preset needs a memory of ${least} bytes or more`)
  try {
    return typeof memory === 'number' ? new Uint8Array(memory) : memory
  } catch {
    return refuseOptions(`the host cannot give a memory of ${memory} bytes`)
  }
}
