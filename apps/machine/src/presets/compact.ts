import { compact as compactScheme, createHeap } from '@mem/allocator'
import { flatHardware } from '../hardware/flat.ts'
import { physicalMemory } from '../hardware/physical.ts'
import { MB } from '../pages.ts'
import type { Preset } from '../system.ts'
import { OneHeap } from '../tenancies/one-heap.ts'

const FLAT = { because: 'it is one flat array, with no paging' }

export const compact: Preset = {
  name: 'compact',
  summary: 'One flat array with headers of 1, 2 or 4 bytes, and no paging',
  memory: 10 * MB,
  swap: FLAT,
  scheme: compactScheme,
  eviction: FLAT,
  build(settings) {
    const bytes = physicalMemory(settings, 1)
    const tenancy = new OneHeap(createHeap({ buffer: bytes.buffer, scheme: settings.scheme }))
    return { hardware: flatHardware(bytes), tenancy, shared: tenancy.shared }
  },
}
