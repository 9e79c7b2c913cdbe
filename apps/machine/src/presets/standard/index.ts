/** Threads take runs of pages from one address space, so no two hold the same address. */
import { fast } from '@mem/allocator'
import { defaultEviction } from '@mem/pager'
import { ADDRESS_LIMIT, MB } from '../../pages.ts'
import { PagedRam, pagesOf } from '../parts/paged-ram.ts'
import type { Preset } from '../preset.ts'
import { PageAllocator } from './page-allocator.ts'
import { ThreadHeap } from './thread-heap.ts'

export const standard: Preset = {
  name: 'standard',
  summary: 'Any page in any frame; threads take pages from one 32-bit range',
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: fast,
  eviction: defaultEviction,
  build(settings) {
    const ram = new PagedRam(settings, { placement: 'any', addresses: ADDRESS_LIMIT })
    const pages = new PageAllocator(ram)
    return {
      ram,
      sharedHeap: ram.createSharedHeap(fast),
      threadPages: pages.capacity,
      createContext: (thread) => new ThreadHeap(pages, thread, settings.scheme),
      ownerOf: (page) => pages.ownerOf(page),
      pages: () => pagesOf(pages.space, (page) => pages.ownerOf(page)),
      check: () => pages.check(),
    }
  },
}
