import { pageBlocks } from '@mem/allocator'
import { refuseOptions } from '../errors.ts'
import { Paging } from '../hardware/paging.ts'
import { fixedArena } from '../heaps/single-heap.ts'
import { MB } from '../pages.ts'
import type { Preset } from '../system.ts'
import { ProtectedBlocks } from '../tenancies/own-spaces/protected-blocks.ts'
import { OwnSpaces } from '../tenancies/own-spaces.ts'

export const blocks: Preset = {
  name: 'blocks',
  summary: 'Blocks of whole pages, swapped whole and protected at each switch',
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: pageBlocks,
  eviction: { because: 'a block comes back to its own address, and whatever is there leaves' },
  build(settings) {
    const { scheme } = settings
    if (!scheme.name.includes(pageBlocks.name)) {
      refuseOptions(`the blocks preset swaps whole blocks, so it needs pageBlocks: those of ${scheme.name} share pages`)
    }
    // Frame 0 stays empty, so that `NULL` is never mapped.
    const reserved = { frames: 1, seen: false }
    const hardware = new Paging(settings, { placement: 'own', reserved, evictBy: 'block', swapLayout: 'extents' })
    return {
      hardware,
      tenancy: new OwnSpaces(hardware, scheme, (region, thread) => new ProtectedBlocks(region, thread)),
      shared: fixedArena(hardware.common, pageBlocks),
    }
  },
}
