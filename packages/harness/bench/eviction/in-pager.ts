/** Policies in the real pager, on programs that read every element. Like the simulator, it counts and does not time. */
import { createPager, type EvictionPolicy, evictionPolicies, memorySwap } from '@mem/pager'
import { fractions } from './programs.ts'

const PAGE = 512
const FRAMES = 256
const HOT_PAGES = 100
const SCAN_PAGES = 2000
const SIZE = 2 ** 24

/** A program uses a space's getters, or keeps translations and reads the frames itself. */
export const WAYS = ['getters', 'translate'] as const
export type Way = (typeof WAYS)[number]

/** `read` makes one access. `translations` counts those that had to ask the pager. */
export function openReader(eviction: EvictionPolicy, way: Way, frames = FRAMES) {
  const pager = createPager({ memory: frames * PAGE, pageSize: PAGE, swap: memorySwap({ size: SIZE }), eviction })
  const translated = new Uint8Array(SIZE / PAGE)
  const space = pager.createSpace(SIZE, { onInvalidate: (page) => (translated[page] = 0) })
  const reader = {
    translations: 0,
    faults: (): number => pager.stats().faults,
    read(page: number): void {
      if (way === 'getters') space.getUint8(page * PAGE)
      else if (translated[page] === 0) {
        reader.translations++
        space.translate(page * PAGE, 'read-only')
        translated[page] = 1
      }
    },
    residentBelow: (end: number): number => space.pages().filter(({ page, frame }) => page < end && frame >= 0).length,
  }
  return reader
}

/**
 * Of 100 hot pages in 256 frames, how many are still there after a scan of arrays with elements of these `widths`,
 * side by side. If `busy`, other pages come and go while the hot ones are in use.
 */
export function survivors(eviction: EvictionPolicy, way: Way, widths: number[], busy = false): number {
  const { read, residentBelow } = openReader(eviction, way)
  for (let page = 0; busy && page < 2 * FRAMES; page++) read(20_000 + page)
  const fraction = fractions()
  for (let access = 0; access < 20 * HOT_PAGES; access++) {
    read(Math.floor(fraction() * HOT_PAGES))
    if (busy && access % 8 === 0) read(24_000 + access)
  }
  const length = (SCAN_PAGES * PAGE) / widths.reduce((sum, width) => sum + width)
  for (let index = 0; index < length; index++) {
    for (let array = 0; array < widths.length; array++) {
      read(4000 * (array + 1) + Math.floor((index * widths[array]) / PAGE))
    }
  }
  return residentBelow(HOT_PAGES)
}

const SCANS = { 'a[i]': [8], 'a[i] + b[i]': [8, 8], 'a[i] + b[i] + c[i]': [8, 8, 8] }

/** For each scan, its name and the survivors under each of `evictionPolicies`. */
export function survivorRows(): [name: string, ...counts: number[]][] {
  return Object.entries(SCANS).map(([name, widths]) => [
    name,
    ...Object.values(evictionPolicies).map((policy) => survivors(policy, 'getters', widths)),
  ])
}
