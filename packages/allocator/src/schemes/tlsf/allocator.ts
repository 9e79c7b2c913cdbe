/** The calls of `tlsf`: which block serves a request. No loop here runs more than `MOST_PROBES` times. */
import { alignUp } from '../../align.ts'
import { binAbove } from '../../bins.ts'
import { invariant } from '../../errors.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Allocator } from '../../scheme.ts'
import { Blocks } from './blocks.ts'
import { binFor } from './free-lists.ts'
import { freeSizeOf, HEADER_BYTES, SIZE, UNIT } from './header.ts'
import { checkBlocks, walkBlocks } from './inspect.ts'

/** How many blocks that may or may not be large enough are tried, before a request is refused. */
const MOST_PROBES = 64

export class TlsfAllocator extends Blocks implements Allocator {
  get footprint(): number {
    const { highestTop } = this
    const reached = highestTop === this.base ? 0 : highestTop - HEADER_BYTES - this.region.start
    return reached + this.live.bytesBelow(highestTop) + this.lists.usedBytes
  }

  allocate(bytes: number, alignment: number): number {
    this.log.begin()
    const size = this.sizeFor(bytes)
    if (size > this.limit - this.base) return NULL
    const pointer = this.takeListed(size, alignment) || this.takeTop(size, alignment) || this.probe(size, alignment)
    if (pointer !== NULL) this.live.flip(pointer)
    return pointer
  }

  deallocate(pointer: number): boolean {
    const stop = this.stopOf(pointer)
    if (stop === NULL) return false
    this.vacate(this.startOfFree(pointer), pointer, stop, this.endOfFree(stop))
    this.live.flip(pointer)
    return true
  }

  sizeOf(pointer: number): number {
    const stop = this.stopOf(pointer)
    return stop === NULL ? -1 : stop - pointer - HEADER_BYTES
  }

  resize(pointer: number, bytes: number): boolean {
    const stop = this.stopOf(pointer)
    const wanted = pointer + this.sizeFor(bytes)
    if (wanted === stop) return true
    const to = this.endOfFree(stop)
    return wanted <= (to === this.top ? this.limit : to) && this.occupy(pointer, stop, to, pointer, wanted)
  }

  blocks(): Iterable<Block> {
    return walkBlocks(this)
  }

  check(): void {
    checkBlocks(this)
  }

  private sizeFor(bytes: number): number {
    return alignUp(bytes + HEADER_BYTES, this.align)
  }

  /** Tries the first block of the request's own bin, and then one from a bin whose every block is large enough. */
  private takeListed(size: number, alignment: number): number {
    const { lists } = this
    const own = lists.heads[binFor(size)]
    const pointer = own === NULL ? NULL : this.take(own, size, alignment)
    if (pointer !== NULL) return pointer
    const roomy = alignment > this.align ? size + alignment + this.smallest : size
    const bin = lists.binFrom(binAbove(roomy / UNIT))
    return bin < 0 ? NULL : this.take(lists.heads[bin], size, alignment)
  }

  private takeTop(size: number, alignment: number): number {
    const { top } = this
    const pointer = this.place(top, alignment)
    return pointer + size <= this.limit && this.occupy(top, top, top, pointer, pointer + size) ? pointer : NULL
  }

  /** The last resort: the blocks that rounding up has passed over. */
  private probe(size: number, alignment: number): number {
    const { lists } = this
    let bin = binFor(size)
    let block = lists.heads[bin]
    for (let probes = 0; probes < MOST_PROBES; probes++) {
      if (block === NULL) {
        bin = lists.binFrom(bin + 1)
        if (bin < 0) break
        block = lists.heads[bin]
      }
      const pointer = this.take(block, size, alignment)
      if (pointer !== NULL) return pointer
      block = lists.after(block)
    }
    return NULL
  }

  /** Cuts a live block from the free `block`, or gives `NULL` if that cannot hold it. */
  private take(block: number, size: number, alignment: number): number {
    const to = this.endOfFree(block)
    const pointer = this.place(block, alignment)
    return pointer + size <= to && this.occupy(block, block, to, pointer, pointer + size) ? pointer : NULL
  }

  /** The lowest aligned pointer from `block` on. A gap must be a block of its own. */
  private place(block: number, alignment: number): number {
    return alignment === this.align || block % alignment === 0 ? block : alignUp(block + this.smallest, alignment)
  }

  /** The block above the live one at `pointer`, or `NULL` if no live block starts there. */
  private stopOf(pointer: number): number {
    const memory = this.log.begin()
    if (pointer < this.base || pointer >= this.top || !this.live.has(pointer)) return NULL
    return this.above(pointer, memory.getUint32(pointer + SIZE, true))
  }

  /** The block below `block` if that is free, or else `block`. */
  private startOfFree(block: number): number {
    if (block === this.base) return block
    const below = this.below(block)
    const inRange = below >= this.base && below < block
    if (inRange && this.live.has(below)) return block
    const intact = inRange && below + freeSizeOf(this.log.memory, below) === block
    invariant(intact, 'a header has been overwritten', block - HEADER_BYTES)
    return below
  }
}
