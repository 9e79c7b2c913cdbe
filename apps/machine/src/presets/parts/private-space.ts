/**
 * An address space for each thread, as `paged`, `contiguous` and `blocks` have. Each says, in a subclass, how a thread
 * chooses its pages and what a switch does.
 *
 * Invariants, verified by `check`:
 * 1. The pages that a thread holds are those that are committed in its space.
 * 2. The user region's count of holders is right for every page.
 */
import type { Memory, Scheme } from '@mem/allocator'
import type { Space } from '@mem/pager'
import { invariant } from '../../errors.ts'
import { type HeapRegion, RegionHeap } from '../../heap.ts'
import { PageSet } from '../../page-set.ts'
import { NONE, PAGE_SIZE, pageOf, pagesFor } from '../../pages.ts'
import type { Context, System } from '../preset.ts'
import { pagesOf } from './paged-ram.ts'
import type { UserRegion } from './user-region.ts'

const HELD = 1

/** To the machine it is a thread's context, and to the thread's heap it is the region. */
export abstract class PrivateSpace implements Context, HeapRegion {
  readonly pageSize = PAGE_SIZE
  readonly start: number
  readonly end: number
  readonly space: Space
  readonly heap: RegionHeap
  /** The pages that it holds: by page for the MMU, and as runs. */
  readonly keys: Int32Array
  readonly key = HELD
  protected readonly held = new PageSet()
  memory: Memory

  constructor(
    protected readonly region: UserRegion,
    readonly owner: number,
  ) {
    this.start = region.first * PAGE_SIZE
    this.end = region.end * PAGE_SIZE
    this.memory = this.space = region.ram.createSpace(owner)
    this.keys = new Int32Array(region.end)
    this.heap = new RegionHeap(this, region.scheme)
  }

  get pages(): number {
    return this.held.size
  }

  /** Makes the heap. If the scheme throws, the space is disposed of. */
  open(): this {
    try {
      this.heap.open()
      return this
    } catch (error) {
      this.dispose()
      throw error
    }
  }

  holds(address: number): boolean {
    return this.keys[pageOf(address)] === HELD
  }

  acquire(address: number, bytes: number): boolean {
    return address >= this.start && address + bytes <= this.end && this.take(pageOf(address), pagesFor(address + bytes))
  }

  release(address: number, bytes: number): void {
    this.give(pagesFor(address), pageOf(address + bytes))
  }

  dispose(): void {
    this.give(this.region.first, this.region.end)
    this.space.dispose()
  }

  /** Takes a run of pages wherever that costs the least swap, and returns its address; -1 if there is no room. */
  protected takeCheapest(bytes: number): number {
    const count = pagesFor(bytes)
    const first = this.region.cheapestRun(count, this.keys)
    return first !== NONE && this.take(first, first + count) ? first * PAGE_SIZE : NONE
  }

  protected take(from: number, to: number): boolean {
    if (this.held.hasAll(from, to)) return true
    if (!this.space.commit(from * PAGE_SIZE, (to - from) * PAGE_SIZE)) return false
    for (const [first, end] of this.held.gaps(from, to)) this.region.countHolder(first, end, 1)
    this.keys.fill(HELD, from, to)
    this.held.add(from, to)
    return true
  }

  protected give(from: number, to: number): void {
    for (const [first, end] of this.held.runs(from, to)) {
      this.space.discard(first * PAGE_SIZE, (end - first) * PAGE_SIZE)
      this.region.countHolder(first, end, -1)
      this.keys.fill(0, first, end)
      this.held.delete(first, end)
    }
  }
}

/** A system whose threads get their spaces from `create`. */
export function privateSpaces(
  region: UserRegion,
  sharedScheme: Scheme,
  create: (thread: number) => PrivateSpace,
): System<PrivateSpace> {
  return {
    ram: region.ram,
    sharedHeap: region.ram.createSharedHeap(sharedScheme),
    threadPages: region.end - region.first,
    createContext: (thread) => create(thread).open(),
    pages: (contexts) => contexts.flatMap(({ space, owner }) => pagesOf(space, () => owner)),
    check(contexts) {
      const holders = new Int32Array(region.end)
      for (const { space, keys, pages, owner } of contexts) {
        const committed = space.pages().filter(({ committed }) => committed)
        const agree = committed.length === pages && committed.every(({ page }) => keys[page] === HELD)
        invariant(agree, `the pages that thread ${owner} holds are not those that are committed`)
        for (const { page } of committed) holders[page]++
      }
      invariant(holders.join() === region.holders.join(), 'a count of holders is wrong')
    },
  }
}
