/** Each block is a run of pages, which goes to swap and comes back whole, and is protected while others run. */
import { pageBlocks } from '@mem/allocator'
import type { Protection } from '@mem/pager'
import { refuseOptions } from '../errors.ts'
import { smallestBlockOf } from '../heap.ts'
import { MB, NONE, PAGE_SIZE } from '../pages.ts'
import { PagedRam } from './parts/paged-ram.ts'
import { PrivateSpace, privateSpaces } from './parts/private-space.ts'
import { UserRegion } from './parts/user-region.ts'
import type { Preset } from './preset.ts'

export const blocks: Preset = {
  name: 'blocks',
  summary: 'Blocks of whole pages, swapped whole and protected at each switch',
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: pageBlocks,
  eviction: { because: 'a block comes back to its own address, and whatever is there leaves' },
  build(settings) {
    const { scheme } = settings
    if (scheme !== pageBlocks && smallestBlockOf(scheme).size < PAGE_SIZE) {
      refuseOptions(`the blocks preset swaps whole blocks, so it needs pageBlocks: those of ${scheme.name} share pages`)
    }
    // Frame 0 stays empty, so that `NULL` is never mapped.
    const reserved = { frames: 1, seen: false }
    const ram = new PagedRam(settings, { placement: 'own', reserved, evictBy: 'block', swapLayout: 'extents' })
    const region = new UserRegion(ram, scheme)
    return privateSpaces(region, pageBlocks, (thread) => new BlockSpace(region, thread))
  },
}

class BlockSpace extends PrivateSpace {
  private running = false

  acquireRun(bytes: number): number {
    const address = this.takeCheapest(bytes)
    if (address !== NONE) this.space.group(address, bytes)
    return address
  }

  enter(): void {
    this.running = true
    this.protect('read-write')
  }

  leave(): void {
    this.running = false
    this.protect('none')
  }

  /** A heap that is inspected may first have to undo a call that failed, and so to write. */
  unprotected<T>(look: () => T): T {
    if (this.running) return look()
    this.enter()
    try {
      return look()
    } finally {
      this.leave()
    }
  }

  private protect(protection: Protection): void {
    for (const [first, end] of this.held.runs(this.region.first, this.region.end)) {
      this.space.protect(first * PAGE_SIZE, (end - first) * PAGE_SIZE, protection)
    }
  }
}
