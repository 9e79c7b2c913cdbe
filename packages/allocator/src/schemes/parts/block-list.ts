/**
 * First fit over a list of blocks in address order, each behind its header. The `Layout` says what a header holds,
 * and the `Chain` how blocks are found.
 *
 *   base                                        limit             end
 *   │ live │ free    │ live │ live      │ free  │ not acquired …  │
 *
 * Invariants, verified by `check`:
 * 1. Blocks tile the addresses from `base` to `limit`, and every link in a header names the neighbour.
 * 2. No two free blocks are adjacent.
 *
 * A pointer is believed only if the chain leads to it, so no payload can pass for a header.
 */
import { invariant } from '../../errors.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import type { Chain } from './chain.ts'
import { blockOf, NONE } from './layout.ts'
import { type ListOptions, Tiling } from './tiling.ts'

export class BlockList extends Tiling implements Allocator {
  /** The pointers that lie further from their header than the layout would put them, by block. */
  private padded: Map<number, number> | undefined = undefined

  constructor(
    region: Region,
    private readonly align: number,
    chain: Chain,
    options?: ListOptions,
  ) {
    super(region, chain, options)
  }

  get footprint(): number {
    return this.highWater - this.region.start + this.chain.tableBytes(this.highWater)
  }

  allocate(bytes: number, alignment: number): number {
    this.log.begin()
    // The gaps before aligned blocks pile up, and none serves the next such request. Blocks that must are tried first.
    const roomy = alignment > this.align ? bytes + alignment + this.layout.smallest : bytes
    const pointer = this.allocateInList(bytes, alignment, roomy) || this.allocateAtTop(bytes, alignment)
    return pointer === NULL && roomy > bytes ? this.allocateInList(bytes, alignment, bytes) : pointer
  }

  deallocate(pointer: number): boolean {
    const start = this.locate(pointer)
    if (start === NONE) return false
    const { chain, log } = this
    const before = chain.passed === NONE ? this.before(start) : chain.passed
    const stop = start + chain.read(log.memory, start)
    chain.verify(log.memory, start, stop - start, chain.limit)
    const from = before !== NONE && this.endOfFree(before) === start ? before : start
    this.vacate(from, start, stop, this.endOfFree(stop))
    this.padded?.delete(start)
    return true
  }

  sizeOf(pointer: number): number {
    const start = this.locate(pointer)
    return start === NONE ? -1 : start + this.chain.read(this.log.memory, start) - pointer
  }

  resize(pointer: number, bytes: number): boolean {
    const start = this.locate(pointer)
    if (this.layout.startOf(pointer, bytes) !== start) return false
    const stop = start + this.chain.read(this.log.memory, start)
    const to = this.endOfFree(stop)
    if (pointer + bytes > (to === this.chain.limit ? this.end : to)) return false
    return this.occupy(start, stop < to ? stop : NONE, stop, to, start, this.stopIn(to, pointer, bytes))
  }

  *blocks(): Generator<Block> {
    const { chain, layout } = this
    const memory = this.log.begin()
    let address = chain.base
    let headerSize = 0
    while (address < chain.limit) {
      const size = chain.read(memory, address)
      if (address - size === chain.limit) {
        headerSize = layout.headerSize(-size)
        break
      }
      yield blockOf(layout, address, size, this.padded?.get(address))
      address += Math.abs(size)
    }
    // The last free block and the rest of the region are one, as they are for a request.
    if (this.end - address >= layout.smallest) yield { ...blockOf(layout, address, address - this.end), headerSize }
  }

  check(): void {
    const { chain, previousOffset } = this
    const memory = this.log.begin()
    let previous = NONE
    let afterFree = false
    for (let address = chain.base; address < chain.limit; ) {
      const size = chain.read(memory, address)
      chain.verify(memory, address, size, chain.limit)
      invariant(!afterFree || size > 0, 'two free blocks are adjacent', address)
      const linked = previousOffset < 0 || memory.getUint32(address + previousOffset, true) === previous >>> 0
      invariant(linked, 'a header does not name the block before it', address)
      previous = address
      afterFree = size < 0
      address += Math.abs(size)
    }
    chain.check(memory)
  }

  /** Tries the free blocks with at least `capacity`, in address order. */
  protected allocateInList(bytes: number, alignment: number, capacity: number): number {
    const { chain, log } = this
    for (let from = chain.base; ; ) {
      const address = chain.firstFit(log.memory, from, capacity)
      if (address === NONE) return NULL
      from = this.endOfFree(address)
      const pointer = this.carve(address, from, from, bytes, alignment)
      if (pointer !== NULL) return pointer
    }
  }

  private allocateAtTop(bytes: number, alignment: number): number {
    const { limit } = this.chain
    const last = this.before(limit)
    const address = last !== NONE && this.endOfFree(last) === limit ? last : limit
    return this.carve(address, limit, this.end, bytes, alignment)
  }

  /** Takes a block from the free space `address`…`to`, which may be lengthened as far as `most`. */
  protected carve(address: number, to: number, most: number, bytes: number, alignment: number): number {
    const { layout } = this
    const pointer = layout.place(address, bytes, alignment)
    if (pointer + bytes > most) return NULL
    const start = layout.startOf(pointer, bytes)
    const stop = this.stopIn(to, pointer, bytes)
    if (!this.occupy(address, NONE, address, to, start, stop)) return NULL
    if (alignment > this.align && pointer !== layout.pointerOf(start, stop - start)) {
      this.padded ??= new Map()
      this.padded.set(start, pointer)
    }
    return pointer
  }

  /** Where a block ends. Padding alone never takes it past `to`. */
  private stopIn(to: number, pointer: number, bytes: number): number {
    return Math.min(this.layout.stopOf(pointer, bytes), pointer + bytes <= to ? to : this.end)
  }

  /** The address of the live block whose pointer this is, or `NONE`. */
  private locate(pointer: number): number {
    const { chain } = this
    const memory = this.log.begin()
    if (pointer <= chain.base || pointer >= chain.limit) return NONE
    const address = chain.blockBefore(memory, pointer)
    const size = chain.read(memory, address)
    if (size < 0) return NONE
    return pointer === (this.padded?.get(address) ?? this.layout.pointerOf(address, size)) ? address : NONE
  }

  private endOfFree(address: number): number {
    return this.chain.endOfFree(this.log.memory, address)
  }
}
