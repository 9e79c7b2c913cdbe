/** Threads take runs of pages from one address space, so no two hold the same address. */
import type { Scheme } from '@mem/allocator'
import { type Paging, privatePages } from '../hardware/paging.ts'
import { pageOf } from '../pages.ts'
import type { Tenancy, Tenant } from '../system.ts'
import type { PageInfo } from '../views.ts'
import { Chain } from './one-range/chain.ts'
import { Range } from './one-range/range.ts'

export class OneRange implements Tenancy {
  readonly threadPages: number
  private readonly range: Range

  constructor(paging: Paging, scheme: Scheme) {
    this.range = new Range(paging, scheme)
    this.threadPages = this.range.capacity
  }

  get heldPages(): number {
    return this.range.heldPages
  }

  admit(thread: number): Tenant {
    return new RangeTenant(this.range, thread + 1)
  }

  holderOf(address: number): number {
    return (this.range.owners[pageOf(address)] ?? 0) - 1
  }

  pages(): PageInfo[] {
    const { space, owners } = this.range
    return privatePages(space, (page) => (owners[page] ?? 0) - 1)
  }

  check(): void {
    this.range.check()
  }
}

class RangeTenant implements Tenant {
  readonly heap: Chain
  readonly memory: Range['space']
  readonly access: Int32Array

  constructor(
    range: Range,
    readonly key: number,
  ) {
    this.heap = new Chain(range, key)
    this.memory = range.space
    this.access = range.owners
  }

  get pages(): number {
    return this.heap.pages
  }

  dispose(): void {
    this.heap.close()
  }
}
