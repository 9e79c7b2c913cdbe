/**
 * A process: one address space and one heap, for all threads.
 *
 *   0                                                                        4 GiB
 *   ┌──────────────┬──────────────────────────┬──────────────┬───────┬─┬───────┐
 *   │ mapped: data │ heap: ███░██░░██████ ──► │  unmapped …  │ stack │ │ stack │
 *   └──────────────┴──────────────────────────┴──────────────┴───────┴─┴───────┘
 *
 * The heap commits the pages that it holds (█). A mapping is overcommitted: its pages take room once they are written.
 * So the heap leaves them a little, or a program that has been given `NULL` could not even print that it has.
 *
 * Invariants, verified by `check`:
 * 1. Only a page of the heap or of a mapping has a frame or a slot.
 * 2. A page is committed exactly while the heap holds it.
 */
import { fast, type Memory } from '@mem/allocator'
import { defaultEviction, type Pager, type Space } from '@mem/pager'
import { invariant } from '../errors.ts'
import { type HeapRegion, RegionHeap } from '../heap.ts'
import { PageSet } from '../page-set.ts'
import { ADDRESS_LIMIT, MB, NONE, NULL_PAGES, PAGE_SIZE, pageOf, pagesFor } from '../pages.ts'
import { PagedRam, pagesOf } from './parts/paged-ram.ts'
import type { Preset } from './preset.ts'

/** That of C's `max_align_t`. */
const MAX_ALIGN = 16
/** The room that the heap leaves for mappings: a share of memory and swap together, up to some pages. */
const HEADROOM = { share: 1 / 16, pages: 64 }
const END_PAGE = ADDRESS_LIMIT / PAGE_SIZE

export const posix: Preset = {
  name: 'posix',
  summary: 'One address space and one heap for all threads, as in a process',
  memory: 256 * MB,
  swap: ADDRESS_LIMIT,
  scheme: fast,
  align: MAX_ALIGN,
  eviction: defaultEviction,
  build(settings) {
    const ram = new PagedRam(settings, { placement: 'any', addresses: ADDRESS_LIMIT, sharedFrames: 0 })
    const map = new MemoryMap(ram.pager, ram.sharedSpace, ram.sharedPages)
    return {
      ram,
      sharedHeap: new RegionHeap(map, settings.scheme),
      threadPages: Math.min(ram.geometry.userFrames + ram.geometry.swapSlots, END_PAGE - NULL_PAGES),
      pages: () => pagesOf(ram.sharedSpace, () => NONE),
      mmap: (first, end) => map.mmap(first, end),
      munmap: (first, end) => map.munmap(first, end),
      check: () => map.check(),
    }
  },
}

/** Which pages are in use, and by what. To the heap, it is the region. */
class MemoryMap implements HeapRegion {
  readonly pageSize = PAGE_SIZE
  readonly end = ADDRESS_LIMIT
  memory: Memory
  private readonly mapped = new PageSet()
  private heapStart: number | undefined = undefined

  constructor(
    private readonly pager: Pager,
    private readonly space: Space,
    /** The pages of the mappings and of the heap, which are those that the MMU lets through. */
    private readonly used: PageSet,
  ) {
    this.memory = space
  }

  /** The foot of the widest gap between the mappings that there are when the heap first asks. */
  get start(): number {
    if (this.heapStart === undefined) {
      const [widest] = this.mapped.gaps(NULL_PAGES, END_PAGE).sort(([a, b], [c, d]) => d - c - (b - a))
      this.heapStart = (widest?.[0] ?? NULL_PAGES) * PAGE_SIZE
    }
    return this.heapStart
  }

  /** There is no other heap to ask. */
  holds(): boolean {
    return true
  }

  acquire(address: number, bytes: number): boolean {
    const first = pageOf(address)
    const end = pagesFor(address + bytes)
    if (end > END_PAGE || this.mapped.hasAny(first, end)) return false
    if (this.used.hasAll(first, end)) return true
    if (!this.leavesHeadroom(first, end) || !this.space.commit(address, bytes)) return false
    this.used.add(first, end)
    return true
  }

  release(address: number, bytes: number): void {
    for (const run of this.mapped.gaps(pagesFor(address), pageOf(address + bytes))) this.discard(...run)
  }

  mmap(first: number, end: number): boolean {
    if (this.used.hasAny(first, end)) return false
    this.mapped.add(first, end)
    this.used.add(first, end)
    return true
  }

  munmap(first: number, end: number): void {
    for (const run of this.mapped.runs(first, end)) this.discard(...run)
    this.mapped.delete(first, end)
  }

  check(): void {
    const { used, mapped } = this
    let heapPages = used.size - mapped.size
    for (const { page, committed } of this.space.pages()) {
      invariant(used.has(page), `page ${page} takes room, but is not mapped`)
      invariant(committed !== mapped.has(page), `page ${page} is committed for a mapping, or not for the heap`)
      if (committed) heapPages--
    }
    invariant(heapPages === 0, `${heapPages} pages of the heap are not committed`)
  }

  private leavesHeadroom(first: number, end: number): boolean {
    if (this.mapped.size === 0) return true
    const { frames, slots, heldPages } = this.pager.stats()
    const wanted = this.used.gaps(first, end).reduce((pages, [from, to]) => pages + to - from, 0)
    return (
      frames + slots - heldPages - wanted >= Math.min(Math.floor((frames + slots) * HEADROOM.share), HEADROOM.pages)
    )
  }

  private discard(first: number, end: number): void {
    this.space.discard(first * PAGE_SIZE, (end - first) * PAGE_SIZE)
    this.used.delete(first, end)
  }
}
