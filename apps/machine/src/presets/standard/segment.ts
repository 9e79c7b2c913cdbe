/**
 * A run of reserved addresses with a heap of its own, to which it is the region.
 *
 *   open ── addresses run short, or it is closed ──► sealed
 *
 * A sealed segment keeps just the addresses of the pages that it holds, acquires no more, and gives back the address
 * with each page that it releases.
 */
import type { Memory, Scheme } from '@mem/allocator'
import { type HeapRegion, RegionHeap } from '../../heap.ts'
import { PageSet } from '../../page-set.ts'
import { PAGE_SIZE, pageOf, pagesFor, type Run } from '../../pages.ts'
import type { PageAllocator } from './page-allocator.ts'

export class Segment implements HeapRegion {
  readonly pageSize = PAGE_SIZE
  readonly start: number
  readonly end: number
  readonly heap: RegionHeap
  readonly held = new PageSet()
  memory: Memory
  private sealed = false

  constructor(
    private readonly allocator: PageAllocator,
    readonly owner: number,
    /** Among the segments of its owner. */
    readonly number: number,
    private readonly run: Run,
    scheme: Scheme,
  ) {
    this.memory = allocator.space
    this.start = run[0] * PAGE_SIZE
    this.end = run[1] * PAGE_SIZE
    this.heap = new RegionHeap(this, scheme)
  }

  get reservedPages(): number {
    return this.sealed ? this.held.size : pageOf(this.end - this.start)
  }

  holds(address: number): boolean {
    return this.held.has(pageOf(address))
  }

  acquire(address: number, bytes: number): boolean {
    if (address < this.start || address + bytes > this.end) return false
    const first = pageOf(address)
    const end = pagesFor(address + bytes)
    if (this.held.hasAll(first, end)) return true
    if (this.sealed || !this.allocator.commit(first, end, this.owner, this.number)) return false
    this.held.add(first, end)
    return true
  }

  release(address: number, bytes: number): void {
    for (const run of this.held.runs(pagesFor(address), pageOf(address + bytes))) {
      this.allocator.decommit(...run)
      this.held.delete(...run)
      if (this.sealed) this.allocator.unreserve(...run)
    }
  }

  seal(): void {
    if (!this.sealed) for (const gap of this.held.gaps(...this.run)) this.allocator.unreserve(...gap)
    this.sealed = true
  }

  /** Gives back every page and address, whatever blocks they hold. */
  close(): void {
    this.seal()
    this.release(this.start, this.end - this.start)
  }
}
