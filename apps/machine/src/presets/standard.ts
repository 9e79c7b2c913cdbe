import { fast } from '@mem/allocator'
import { defaultEviction } from '@mem/pager'
import { Paging } from '../hardware/paging.ts'
import { fixedArena } from '../heaps/single-heap.ts'
import { MB } from '../pages.ts'
import type { Preset } from '../system.ts'
import { OneRange } from '../tenancies/one-range.ts'

export const standard: Preset = {
  name: 'standard',
  summary: 'Any page in any frame; threads take pages from one 32-bit range',
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: fast,
  eviction: defaultEviction,
  build(settings) {
    const hardware = new Paging(settings, { placement: 'any', addresses: 2 ** 32 })
    return { hardware, tenancy: new OneRange(hardware, settings.scheme), shared: fixedArena(hardware.common, fast) }
  },
}
