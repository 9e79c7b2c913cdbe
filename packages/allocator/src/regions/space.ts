import { alignDown, alignUp } from '../align.ts'
import { ADDRESS_LIMIT } from '../heap.ts'
import type { Memory } from '../memory.ts'
import type { Region } from '../region.ts'

/** An address space whose pages can be reserved and given back, as those of `@mem/pager` can. */
export interface PagedMemory extends Memory {
  readonly pageSize: number
  commit(address: number, bytes: number): boolean
  discard(address: number, bytes: number): void
}

/** The first 4 GiB of an address space. Pages are committed as they are acquired, so a block is always backed. */
export class SpaceRegion implements Region {
  readonly start = 0
  readonly end: number
  readonly pageSize: number

  constructor(readonly memory: PagedMemory) {
    this.end = Math.min(memory.byteLength, ADDRESS_LIMIT)
    this.pageSize = memory.pageSize
  }

  acquire(address: number, bytes: number): boolean {
    return address + bytes <= this.end && this.memory.commit(address, bytes)
  }

  release(address: number, bytes: number): void {
    const from = alignUp(address, this.pageSize)
    const to = alignDown(address + bytes, this.pageSize)
    if (from < to) this.memory.discard(from, to - from)
  }
}
