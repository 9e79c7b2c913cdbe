/** The pages that a thread holds in a space of its own. To the thread's heap, it is the region. */
import type { Scheme } from '@mem/allocator'
import type { Space } from '@mem/pager'
import type { Paging } from '../../hardware/paging.ts'
import { type HeldRegion, SingleHeap } from '../../heaps/single-heap.ts'
import { Lens } from '../../memory/lens.ts'
import { forEachRun, PAGE_SIZE, pageOf, pagesFor } from '../../pages.ts'
import type { Tenant } from '../../system.ts'

/** The page numbers from `first` up to `end`, which all threads draw on. */
export interface UserRegion {
  readonly paging: Paging
  readonly first: number
  readonly end: number
  /** By page number: how many threads hold it, and whether any ever has. */
  readonly holders: Int32Array
  readonly everHeld: Uint8Array
}

const HELD = 1

export abstract class Holding implements HeldRegion {
  readonly pageSize = PAGE_SIZE
  readonly start: number
  readonly end: number
  readonly space: Space
  readonly memory: Lens
  /** By page number: 1 if this thread holds it. */
  readonly access: Int32Array
  /** Set by `furnish`. */
  arena!: SingleHeap
  pages = 0

  constructor(
    protected readonly region: UserRegion,
    readonly owner: number,
  ) {
    this.start = region.first * PAGE_SIZE
    this.end = region.end * PAGE_SIZE
    this.space = region.paging.createSpace(owner)
    this.memory = new Lens(this.space)
    this.access = new Int32Array(region.end)
  }

  /** Makes the heap, and gives the whole as a tenant. */
  furnish(scheme: Scheme, onDispose: () => void): Tenant {
    const dispose = () => {
      this.dispose()
      onDispose()
    }
    try {
      this.arena = new SingleHeap(this, scheme)
    } catch (error) {
      dispose()
      throw error
    }
    const holding = this
    return {
      heap: this.arena,
      memory: this.space,
      access: this.access,
      key: HELD,
      get pages() {
        return holding.pages
      },
      enter: () => this.enter(),
      leave: () => this.leave(),
      dispose,
    }
  }

  isUserPage(page: number): boolean {
    return page >= this.region.first && page < this.region.end
  }

  holds(address: number): boolean {
    return this.access[pageOf(address)] === HELD
  }

  inspect<T>(look: () => T): T {
    return this.memory.inspect(look)
  }

  acquire(address: number, bytes: number): boolean {
    return address >= this.start && address + bytes <= this.end && this.take(pageOf(address), pagesFor(address + bytes))
  }

  release(address: number, bytes: number): void {
    this.give(pagesFor(address), pageOf(address + bytes))
  }

  protected enter(): void {}

  protected leave(): void {}

  protected dispose(): void {
    for (let page = this.region.first; page < this.region.end; page++) this.region.holders[page] -= this.access[page]
    this.space.dispose()
  }

  protected take(first: number, end: number): boolean {
    if (!this.space.commit(first * PAGE_SIZE, (end - first) * PAGE_SIZE)) return false
    const { access, region } = this
    for (let page = first; page < end; page++) {
      if (access[page] === HELD) continue
      access[page] = HELD
      region.holders[page]++
      region.everHeld[page] = 1
      this.pages++
    }
    return true
  }

  protected give(from: number, to: number): void {
    this.forEachHeldRun(from, to, (first, end) => {
      this.space.discard(first * PAGE_SIZE, (end - first) * PAGE_SIZE)
      this.access.fill(0, first, end)
      for (let page = first; page < end; page++) this.region.holders[page]--
      this.pages -= end - first
    })
  }

  protected forEachHeldRun(from: number, to: number, visit: (first: number, end: number) => void): void {
    forEachRun(from, to, (page) => this.access[page] === HELD, visit)
  }
}
