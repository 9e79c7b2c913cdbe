/** Page n lives in frame n, and a thread takes runs of pages wherever the fewest other threads hold them. */
import { firstFit, pagePacked } from '@mem/allocator'
import { MB, pagesFor } from '../../pages.ts'
import type { Stack } from '../../stack.ts'
import { PagedRam } from '../parts/paged-ram.ts'
import { PrivateSpace, privateSpaces } from '../parts/private-space.ts'
import { UserRegion } from '../parts/user-region.ts'
import type { Preset } from '../preset.ts'
import { KERNEL_BYTES, KernelRegion } from './kernel.ts'
import { pageTablesOf } from './page-tables.ts'

export const paged: Preset = {
  name: 'paged',
  summary: 'Page n lives in frame n; a kernel region holds the stacks of up to 32 threads',
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: pagePacked,
  eviction: { because: 'page n can live only in frame n, which leaves no victim to choose' },
  build(settings) {
    const ram = new PagedRam(settings, { placement: 'own', reserved: { frames: pagesFor(KERNEL_BYTES), seen: true } })
    const kernel = new KernelRegion(ram.bytes)
    const region = new UserRegion(ram, settings.scheme)
    const system = privateSpaces(region, firstFit, (thread) => new PagedSpace(region, thread, kernel))
    return { ...system, kernel, pageTables: (contexts: PagedSpace[]) => pageTablesOf(region, contexts) }
  },
}

class PagedSpace extends PrivateSpace {
  readonly stack: Stack

  constructor(
    region: UserRegion,
    thread: number,
    private readonly kernel: KernelRegion,
  ) {
    const stack = kernel.addThread(thread)
    super(region, thread)
    this.stack = stack
  }

  acquireRun(bytes: number): number {
    return this.takeCheapest(bytes)
  }

  override dispose(): void {
    this.kernel.removeThread(this.owner)
    super.dispose()
  }
}
