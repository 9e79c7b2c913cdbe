/**
 * A chain that gives the walk's answers, and walks only within a chunk of 512 bytes.
 *
 *   blocks     │ A │ b │ C              │ D │ e   │ F │ g ……        (free ones in lower case)
 *   chunks     │       0       │    1       │      2      │
 *   first      │       A       │    D       │      e      │         the first header in the chunk
 *   hint       │       b       │    D       │      e      │         a header with no free block before it
 *   bound      │  1 + b's      │    1       │ 1 + g's     │         in a tree; 0 if the chunk has no header
 *
 * Invariants, verified by `check`:
 * 1. A chunk's bound is 0 exactly when no header lies in it. Otherwise `first` and `hint` are as drawn.
 * 2. A bound exceeds the capacity of every free block that starts in the chunk.
 *
 * Taking a block leaves the bound too high, and the next search that it misleads puts it right. So a change to the
 * list reads no memory to update the index, and costs at most a few extra walks of a chunk later.
 */
import { invariant } from '../../errors.ts'
import type { Memory } from '../../memory.ts'
import { Chain } from './chain.ts'
import { type Layout, NONE } from './layout.ts'
import { MaxTree } from './max-tree.ts'

const CHUNK_SHIFT = 9
const CHUNK = 1 << CHUNK_SHIFT
/** Below this size, a region is walked: an index would save little, and take more than its share. */
const SMALLEST_INDEXED = 4096

// The two offsets that are kept for each chunk.
const FIRST = 0
const HINT = 1
const OFFSETS = 2

/** A chain for blocks from `base` up to `end`, with an index if that is worth one. */
export function indexedChain(layout: Layout, base: number, end: number): Chain {
  return end - base < SMALLEST_INDEXED ? new Chain(layout, base) : new IndexedChain(layout, base, end)
}

class IndexedChain extends Chain {
  private readonly bounds = new MaxTree()
  private offsets = new Uint16Array(0)

  constructor(
    layout: Layout,
    base: number,
    private readonly end: number,
  ) {
    super(layout, base)
  }

  override tableBytes(highWater: number): number {
    const chunks = Math.ceil(Math.max(highWater - this.base, 0) / CHUNK)
    return chunks * OFFSETS * Uint16Array.BYTES_PER_ELEMENT + MaxTree.bytesFor(chunks)
  }

  override firstFit(memory: Memory, from: number, bytes: number): number {
    if (from >= this.limit) return NONE
    for (let chunk = this.chunkOf(from); ; chunk++) {
      chunk = this.bounds.next(chunk, bytes + 1)
      if (chunk < 0) return NONE
      const found = this.search(memory, chunk, from, bytes)
      if (found !== NONE) return found
    }
  }

  override blockBefore(memory: Memory, end: number): number {
    let chunk = this.chunkOf(end - 1)
    if (this.bounds.get(chunk) === 0 || this.addressOf(chunk, FIRST) >= end) chunk = this.bounds.previous(chunk - 1)
    const hint = this.addressOf(chunk, HINT)
    return this.walk(memory, hint < end ? hint : this.addressOf(chunk, FIRST), end)
  }

  override added(address: number, size: number, free: boolean): void {
    const chunk = this.chunkOf(address)
    if (chunk * OFFSETS >= this.offsets.length) this.reserve(chunk)
    const { offsets, bounds } = this
    const at = chunk * OFFSETS
    const offset = (address - this.base) & (CHUNK - 1)
    const bound = bounds.get(chunk)
    if (bound === 0 || offset < offsets[at + FIRST]) offsets[at + FIRST] = offset
    if (bound === 0 || (free && offset < offsets[at + HINT])) offsets[at + HINT] = offset
    const needed = free ? this.layout.capacity(address, size) + 1 : 1
    if (needed > bound) bounds.set(chunk, needed)
  }

  override removed(address: number, next: number): void {
    const { offsets } = this
    const chunk = this.chunkOf(address)
    const at = chunk * OFFSETS
    const offset = (address - this.base) & (CHUNK - 1)
    if (next < this.limit && this.chunkOf(next) === chunk) {
      if (offsets[at + FIRST] === offset) offsets[at + FIRST] = offset + next - address
      if (offsets[at + HINT] === offset) offsets[at + HINT] = offset + next - address
    } else if (offsets[at + FIRST] === offset) {
      this.bounds.set(chunk, 0)
    } else if (offsets[at + HINT] === offset) {
      offsets[at + HINT] = offsets[at + FIRST]
    }
  }

  override check(memory: Memory): void {
    let chunk = -1
    let hinted = true
    for (let address = this.base; address < this.limit; ) {
      if (this.chunkOf(address) !== chunk) {
        const expected = this.bounds.next(chunk + 1, 1)
        chunk = this.chunkOf(address)
        invariant(hinted && chunk === expected && this.addressOf(chunk, FIRST) === address, 'the index is off', address)
        hinted = false
      }
      hinted ||= this.addressOf(chunk, HINT) === address
      const size = this.read(memory, address)
      const found = size > 0 || (hinted && this.bounds.get(chunk) > this.layout.capacity(address, -size))
      invariant(found, 'the index misses a free block', address)
      address += Math.abs(size)
    }
    invariant(hinted && this.bounds.next(chunk + 1, 1) < 0, 'the index is off', this.limit)
  }

  /** Looks for a fit in one chunk. It moves the hint up to the first free block, and corrects a bound that misled. */
  private search(memory: Memory, chunk: number, from: number, bytes: number): number {
    const start = this.base + chunk * CHUNK
    const end = Math.min(start + CHUNK, this.limit)
    let largest = -1
    for (let address = this.addressOf(chunk, HINT); address < end; ) {
      const size = this.read(memory, address)
      if (largest < 0) this.offsets[chunk * OFFSETS + HINT] = address - start
      if (size < 0) {
        const capacity = this.layout.capacity(address, -size)
        if (capacity >= bytes && address >= from) return address
        largest = Math.max(largest, capacity)
      }
      address += Math.abs(size)
    }
    this.bounds.set(chunk, Math.max(largest, 0) + 1)
    return NONE
  }

  private chunkOf(address: number): number {
    return (address - this.base) >>> CHUNK_SHIFT
  }

  private addressOf(chunk: number, which: number): number {
    return this.base + chunk * CHUNK + this.offsets[chunk * OFFSETS + which]
  }

  /** Doubles the index, but never past what the region can need. */
  private reserve(chunk: number): void {
    const chunks = Math.min(2 * chunk + 1, this.chunkOf(this.end - 1) + 1)
    const offsets = new Uint16Array(chunks * OFFSETS)
    offsets.set(this.offsets)
    this.offsets = offsets
    this.bounds.reserve(chunks)
  }
}
