/** The blocks of a list, found the classic way: by reading header after header from the first. */
import { invariant } from '../../errors.ts'
import type { Memory } from '../../memory.ts'
import { type Layout, NONE } from './layout.ts'

export class Chain {
  /** Blocks tile the addresses from `base` up to here. */
  limit: number
  /** A second result of `blockBefore`: the block before the one that it gave, or `NONE` if it did not pass that. */
  passed = NONE

  constructor(
    readonly layout: Layout,
    public base: number,
  ) {
    this.limit = base
  }

  /** The bytes in use outside the region, by a heap that has reached `highWater`. */
  tableBytes(_highWater: number): number {
    return 0
  }

  /** `Layout.read`, for a header that may have been overwritten: no walk leaves the list, or goes round for ever. */
  read(memory: Memory, address: number): number {
    const signedSize = this.layout.read(memory, address)
    const size = Math.abs(signedSize)
    invariant(size > 0 && address + size <= this.limit, 'a header holds an impossible size', address)
    return signedSize
  }

  /** Throws unless the other fields of a header agree with what `read` gave. A block that ends at `last` has no next. */
  verify(memory: Memory, address: number, signedSize: number, last: number): void {
    const end = address + Math.abs(signedSize)
    const intact = this.layout.matches(memory, address, end - address, signedSize < 0, end === last ? NONE : end)
    invariant(intact, 'a header has been overwritten', address)
  }

  /** The end of the block at `address` if that is free, or else `address`, which may be the limit. */
  endOfFree(memory: Memory, address: number): number {
    return address < this.limit ? address - Math.min(this.read(memory, address), 0) : address
  }

  /** The first free block, at or after the block `from`, with the capacity for `bytes`; or `NONE`. */
  firstFit(memory: Memory, from: number, bytes: number): number {
    for (let address = from; address < this.limit; ) {
      const size = this.read(memory, address)
      if (-size >= bytes && this.layout.capacity(address, -size) >= bytes) return address
      address += Math.abs(size)
    }
    return NONE
  }

  /** The last block that starts below `end`, which is above `base` and at most `limit`. */
  blockBefore(memory: Memory, end: number): number {
    return this.walk(memory, this.base, end)
  }

  /** A header has been written at `address`. */
  added(_address: number, _size: number, _free: boolean): void {}

  /** The header at `address` is gone, and so are all from there up to `next`. */
  removed(_address: number, _next: number): void {}

  /** Verifies whatever is kept beside the headers. */
  check(_memory: Memory): void {}

  protected walk(memory: Memory, from: number, end: number): number {
    let passed = NONE
    let address = from
    for (;;) {
      const next = address + Math.abs(this.read(memory, address))
      if (next >= end) break
      passed = address
      address = next
    }
    this.passed = passed
    return address
  }
}
