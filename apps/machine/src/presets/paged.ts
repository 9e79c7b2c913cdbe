import { firstFit, pagePacked } from '@mem/allocator'
import { Paging } from '../hardware/paging.ts'
import { fixedArena } from '../heaps/single-heap.ts'
import { Kernel } from '../kernel.ts'
import { MB, pagesFor } from '../pages.ts'
import type { Preset } from '../system.ts'
import { Runs } from '../tenancies/own-spaces/runs.ts'
import { OwnSpaces } from '../tenancies/own-spaces.ts'

const KERNEL_BYTES = MB
const MAX_THREADS = 32

export const paged: Preset = {
  name: 'paged',
  summary: 'Page n lives in frame n; a kernel region holds the stacks of up to 32 threads',
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: pagePacked,
  eviction: { because: 'page n can live only in frame n, which leaves no victim to choose' },
  build(settings) {
    const hardware = new Paging(settings, {
      placement: 'own',
      reserved: { frames: pagesFor(KERNEL_BYTES), seen: true },
    })
    return {
      hardware,
      tenancy: new OwnSpaces(hardware, settings.scheme, (region, thread) => new Runs(region, thread)),
      shared: fixedArena(hardware.common, firstFit),
      kernel: new Kernel(hardware.bytes, KERNEL_BYTES, firstFit, MAX_THREADS),
    }
  },
}
