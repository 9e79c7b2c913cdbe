/**
 * The binary buddy system. A request is rounded up to a power of two, and a free part is halved until it is that size.
 * A freed block merges with its buddy, the other half of what it was cut from, for as long as that is free.
 *
 *   │ 16 live │ 16 free │ 32 live           │ 64 free                               │
 *   └───── buddies ─────┘
 *   └─────────────── buddies ───────────────┘
 *
 * Invariants, verified by `check`:
 * 1. No two buddies are both free.
 * 2. Each node of the tree knows the largest free part below it.
 *
 * There are no headers. `malloc` and `free` take time logarithmic in the size of the region. Unlike the textbook's,
 * it does not give `NULL` while a run of free parts would hold the request: it looks for one, in linear time.
 */
import { alignDown, alignUp } from '../align.ts'
import { type Block, NULL } from '../heap.ts'
import type { Region } from '../region.ts'
import type { Allocator, Scheme } from '../scheme.ts'
import { BuddyTree, FIRST, FREE, FURTHER, OUTSIDE } from './buddy/tree.ts'
import { headerless } from './parts/headerless.ts'
import { isPaged, releaseUnused } from './parts/pages.ts'

const SMALLEST = 16

function powerOfTwoFrom(bytes: number): number {
  return 2 ** (32 - Math.clz32(bytes - 1))
}

class BuddyAllocator implements Allocator {
  private readonly tree: BuddyTree
  private readonly start: number
  private readonly end: number
  private highWater: number

  constructor(
    private readonly region: Region,
    private readonly unit: number,
  ) {
    // No block starts at 0, which is `NULL`.
    this.start = alignUp(Math.max(region.start, 1), unit)
    this.end = Math.max(alignDown(region.end, unit), this.start)
    this.highWater = region.start
    this.tree = new BuddyTree(Math.max(powerOfTwoFrom(this.end), unit), unit)
    this.tree.mark(0, this.tree.size, OUTSIDE)
    if (this.start < this.end) this.tree.mark(this.start, this.end, FREE)
  }

  /** The tree has two bytes for each unit. */
  get footprint(): number {
    return Math.ceil((this.highWater - this.region.start) * (1 + 2 / this.unit))
  }

  allocate(bytes: number, alignment: number): number {
    const size = Math.max(powerOfTwoFrom(bytes), this.unit)
    const address = this.tree.find(Math.max(size, alignment))
    return address >= 0 && this.take(address, size) ? address : this.takeRun(alignUp(bytes, this.unit), alignment)
  }

  deallocate(pointer: number): boolean {
    const size = this.sizeOf(pointer)
    if (size < 0) return false
    this.tree.mark(pointer, pointer + size, FREE)
    if (isPaged(this.region)) this.release(pointer, pointer + size)
    return true
  }

  sizeOf(pointer: number): number {
    const { address, size, state } = this.tree.partAt(pointer)
    return state === FIRST && address === pointer ? this.endOfRun(address + size, FURTHER) - address : -1
  }

  resize(pointer: number, bytes: number): boolean {
    const size = this.sizeOf(pointer)
    return bytes <= size && (bytes > size / 2 || size === this.unit)
  }

  /** Free parts that touch are one block here, since one request can have them all. */
  *blocks(): Generator<Block> {
    for (let address = this.start; address < this.end; ) {
      const free = this.tree.partAt(address).state === FREE
      const size = free ? this.endOfRun(address, FREE) - address : this.sizeOf(address)
      yield headerless(address, address + size, free)
      address += size
    }
  }

  check(): void {
    this.tree.check()
  }

  private take(address: number, size: number): boolean {
    if (!this.region.acquire(address, size)) return false
    this.tree.mark(address, address + size, FIRST)
    this.highWater = Math.max(this.highWater, address + size)
    return true
  }

  private takeRun(bytes: number, alignment: number): number {
    for (const { address, size, free } of this.blocks()) {
      const pointer = alignUp(address, alignment)
      if (free && pointer + bytes <= address + size && this.take(pointer, bytes)) return pointer
    }
    return NULL
  }

  /** Gives back the pages of a freed block, but for one at either end that another block uses. */
  private release(from: number, to: number): void {
    const { region } = this
    const below = this.endOfRun(Math.max(alignDown(from, region.pageSize), this.start), FREE)
    const above = this.endOfRun(to, FREE)
    releaseUnused(region, below < from ? from : region.start, above < this.end ? above : region.end, from, to)
  }

  /** Where the parts in this state, from `address` on, end. */
  private endOfRun(address: number, state: number): number {
    let end = address
    while (end < this.end) {
      const part = this.tree.partAt(end)
      if (part.state !== state) break
      end = part.address + part.size
    }
    return end
  }
}

export const buddy: Scheme = {
  name: 'buddy',
  align: SMALLEST,
  create: (region, align) => new BuddyAllocator(region, align),
}
