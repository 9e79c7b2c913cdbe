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
import { NONE, PAGE_SIZE, pageOf, pagesFor, type Run, runsWhere } from '../../pages.ts'
import { pagesOf } from '../../ram/paged.ts'
import type { Context, System } from '../preset.ts'
import type { UserRegion } from './user-region.ts'

const HELD = 1

/** To the machine it is a thread's context, and to the thread's heap it is the region. */
export abstract class PrivateSpace implements Context, HeapRegion {
  readonly pageSize = PAGE_SIZE
  readonly start: number
  readonly end: number
  readonly space: Space
  readonly heap: RegionHeap
  readonly keys: Int32Array
  readonly key = HELD
  memory: Memory
  pages = 0

  constructor(
    private readonly spaces: PrivateSpaces,
    readonly owner: number,
  ) {
    const { region } = spaces
    this.start = region.first * PAGE_SIZE
    this.end = region.end * PAGE_SIZE
    this.space = region.ram.createSpace(owner)
    this.memory = this.space
    this.keys = new Int32Array(region.end)
    this.heap = new RegionHeap(this, spaces.scheme)
  }

  protected get region(): UserRegion {
    return this.spaces.region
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
    for (const run of this.heldRuns()) this.region.removeHolder(run)
    this.space.dispose()
    this.spaces.delete(this)
  }

  /** Takes a run of pages wherever that costs the least swap, and returns its address; -1 if there is no room. */
  protected takeCheapest(bytes: number): number {
    const count = pagesFor(bytes)
    const first = this.region.cheapestRun(count, this.keys)
    return first !== NONE && this.take(first, first + count) ? first * PAGE_SIZE : NONE
  }

  protected take(first: number, end: number): boolean {
    if (!this.space.commit(first * PAGE_SIZE, (end - first) * PAGE_SIZE)) return false
    for (let page = first; page < end; page++) {
      if (this.keys[page] === HELD) continue
      this.keys[page] = HELD
      this.region.addHolder(page)
      this.pages++
    }
    return true
  }

  protected give(from: number, to: number): void {
    for (const [first, end] of this.heldRuns(from, to)) {
      this.space.discard(first * PAGE_SIZE, (end - first) * PAGE_SIZE)
      this.keys.fill(0, first, end)
      this.region.removeHolder([first, end])
      this.pages -= end - first
    }
  }

  protected heldRuns(from = this.region.first, to = this.region.end): Run[] {
    return this.pages === 0 ? [] : runsWhere(from, to, (page) => this.keys[page] === HELD)
  }
}

/** The spaces of the threads that are alive. */
export class PrivateSpaces {
  private readonly spaces = new Set<PrivateSpace>()

  constructor(
    readonly region: UserRegion,
    readonly scheme: Scheme,
  ) {}

  all(): PrivateSpace[] {
    return [...this.spaces]
  }

  /** Lists a new space, and makes its heap. If the scheme throws, the space is disposed of. */
  add(space: PrivateSpace): PrivateSpace {
    this.spaces.add(space)
    try {
      space.heap.open()
      return space
    } catch (error) {
      space.dispose()
      throw error
    }
  }

  delete(space: PrivateSpace): void {
    this.spaces.delete(space)
  }

  /** The parts of a system that follow from its spaces. */
  system(): Pick<System, 'ram' | 'threadPages' | 'ownerOf' | 'heldPages' | 'pages' | 'check'> {
    return {
      ram: this.region.ram,
      threadPages: this.region.end - this.region.first,
      ownerOf: (address) => this.all().find((space) => space.holds(address))?.owner ?? NONE,
      heldPages: () => this.all().reduce((sum, { pages }) => sum + pages, 0),
      pages: () => this.all().flatMap(({ space, owner }) => pagesOf(space, () => owner)),
      check: () => this.check(),
    }
  }

  private check(): void {
    const holders = new Int32Array(this.region.end)
    for (const { space, keys, pages, owner } of this.spaces) {
      const committed = space.pages().filter(({ committed }) => committed)
      const agree = committed.length === pages && committed.every(({ page }) => keys[page] === HELD)
      invariant(agree, `the pages that thread ${owner} holds are not those that are committed`)
      for (const { page } of committed) holders[page]++
    }
    const counted = holders.every((count, page) => count === this.region.holdersOf(page))
    invariant(counted, 'a count of holders is wrong')
  }
}
