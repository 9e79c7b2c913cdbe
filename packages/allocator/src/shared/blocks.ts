/**
 * Splits and merges the blocks of a shared heap. The caller holds the lock. A block is named by its unit.
 *
 * Invariants, verified by `check`:
 * 1. Each header gives the distances to the marks on either side of it in the state map.
 * 2. No two free blocks are neighbours.
 * 3. Every free block is in the bin of its size, and a bin is marked exactly when it has one.
 *
 * A split marks the new block before the old one changes state, so a worker that dies between two writes leaves a
 * map that `rebuild` can read.
 */
import { binOf, markBin, nextMarkedBin, unmarkBin } from '../bins.ts'
import { invariant } from '../errors.ts'
import {
  BELOW,
  CACHED,
  FREE,
  HIGH_WATER,
  type Image,
  LARGE,
  liveState,
  NEXT,
  PREVIOUS,
  SIZE,
  UNIT,
  UNIT_WORDS,
} from './image.ts'

export const NONE = 0

export class Blocks {
  constructor(private readonly image: Image) {}

  /** Gives the one free block of a new image its header. */
  format(): void {
    const { first, end } = this.image
    this.set(first, BELOW, 0)
    this.setSize(first, end - first)
    this.bin(first)
  }

  sizeOf(block: number): number {
    return this.get(block, SIZE)
  }

  stateOf(block: number): number {
    return this.image.states[block - this.image.start]
  }

  /** Changes a block's state if it is `from`. Of all the workers that try, one succeeds. It needs no lock. */
  claim(block: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.image.states, block - this.image.start, from, to) === from
  }

  /** Cuts a block of `size` at a multiple of `alignment`, and gives it `state`. `NONE` if no free block holds it. */
  take(size: number, alignment: number, state: number): number {
    let block = this.find(size, alignment)
    if (block === NONE) return NONE
    this.unbin(block)
    const skip = -block & (alignment - 1)
    if (skip > 0) {
      const skipped = block
      block = this.split(skipped, skip)
      this.bin(skipped)
    }
    this.keep(block, size, state)
    return block
  }

  /** Merges a block that has just been claimed as `FREE` with its neighbours. */
  vacate(freed: number): void {
    let block = freed
    const above = block + this.sizeOf(block)
    if (this.stateOf(above) === FREE) {
      this.unbin(above)
      this.absorb(block, above)
    }
    const below = block - this.get(block, BELOW)
    if (below !== block && this.stateOf(below) === FREE) {
      this.unbin(below)
      this.absorb(below, block)
      block = below
    }
    this.bin(block)
  }

  /** Resizes a live block where it stands, if there is room. */
  resize(block: number, size: number): boolean {
    const current = this.sizeOf(block)
    const above = block + current
    const isFree = this.stateOf(above) === FREE
    if (size > current + (isFree ? this.sizeOf(above) : 0)) return false
    if (isFree) {
      this.unbin(above)
      this.absorb(block, above)
    }
    this.keep(block, size, liveState(size))
    return true
  }

  /** Frees the blocks that wait in any worker's cache. Returns whether there were some. */
  reclaim(): boolean {
    const cached = this.inOrder().filter((block) => this.stateOf(block) & CACHED)
    for (const block of cached) if (this.claim(block, this.sizeOf(block) | CACHED, FREE)) this.vacate(block)
    return cached.length > 0
  }

  inOrder(): number[] {
    const blocks: number[] = []
    for (let block = this.image.first; block !== this.image.end; block += this.sizeOf(block)) {
      const size = this.sizeOf(block)
      invariant(size > 0 && block + size <= this.image.end, 'a header has been overwritten', block * UNIT)
      blocks.push(block)
    }
    return blocks
  }

  /** Writes the headers and the bins anew from the state map. It takes time linear in the size of the heap. */
  rebuild(): void {
    const { bitmap, heads, first, end } = this.image
    bitmap.fill(0)
    heads.fill(NONE)
    for (let block = first, above: number; block < end; block = above) {
      const state = this.stateOf(block)
      for (above = this.markAfter(block); state === FREE && this.stateOf(above) === FREE; ) {
        this.setState(above, 0)
        above = this.markAfter(above)
      }
      this.setSize(block, above - block)
      if (state === FREE) this.bin(block)
      // Only a block that was being resized can have the state of another size.
      else if (state <= LARGE && state !== liveState(above - block)) this.claim(block, state, liveState(above - block))
    }
  }

  check(): void {
    const { bitmap, heads } = this.image
    const free = new Set<number>()
    for (const block of this.inOrder()) {
      const [size, state] = [this.sizeOf(block), this.stateOf(block)]
      const agrees = this.markAfter(block) === block + size && this.get(block + size, BELOW) === size
      invariant(agrees && (state === FREE || (state & ~CACHED) === liveState(size)), 'a header is wrong', block * UNIT)
      invariant(state !== FREE || this.stateOf(block + size) !== FREE, 'two free blocks touch', block * UNIT)
      if (state === FREE) free.add(block)
    }
    for (const [bin, head] of heads.entries()) {
      invariant((nextMarkedBin(bitmap, bin) === bin) === (head !== NONE), 'a bin is marked wrongly')
      for (let block = head, previous = NONE; block !== NONE; previous = block, block = this.get(block, NEXT)) {
        const belongs = free.delete(block) && binOf(this.sizeOf(block)) === bin
        invariant(belongs && this.get(block, PREVIOUS) === previous, 'a bin is broken', block * UNIT)
      }
    }
    invariant(free.size === 0, 'a free block is in no bin')
  }

  private find(size: number, alignment: number): number {
    const { bitmap, heads } = this.image
    const own = heads[binOf(size)]
    if (own !== NONE && this.holds(own, size, alignment)) return own
    const roomy = nextMarkedBin(bitmap, binOf(size + alignment - 1) + 1)
    if (roomy >= 0) return heads[roomy]
    for (let bin = binOf(size); bin >= 0; bin = nextMarkedBin(bitmap, bin + 1)) {
      for (let block = heads[bin]; block !== NONE; block = this.get(block, NEXT)) {
        if (this.holds(block, size, alignment)) return block
      }
    }
    return NONE
  }

  private holds(block: number, size: number, alignment: number): boolean {
    return (-block & (alignment - 1)) + size <= this.sizeOf(block)
  }

  /** Puts the first `size` units of a block that is in no bin to use. */
  private keep(block: number, size: number, state: number): void {
    const { header } = this.image
    if (this.sizeOf(block) > size) this.bin(this.split(block, size))
    if (block + size > header[HIGH_WATER]) header[HIGH_WATER] = block + size
    this.setState(block, state)
  }

  /** Leaves `size` to `block`, and returns a free block of the rest. */
  private split(block: number, size: number): number {
    this.setState(block + size, FREE)
    this.setSize(block + size, this.sizeOf(block) - size)
    this.setSize(block, size)
    return block + size
  }

  private absorb(block: number, above: number): void {
    this.setState(above, 0)
    this.setSize(block, this.sizeOf(block) + this.sizeOf(above))
  }

  private bin(block: number): void {
    const { bitmap, heads } = this.image
    const bin = binOf(this.sizeOf(block))
    this.set(block, NEXT, heads[bin])
    this.set(block, PREVIOUS, NONE)
    if (heads[bin] !== NONE) this.set(heads[bin], PREVIOUS, block)
    heads[bin] = block
    markBin(bitmap, bin)
  }

  private unbin(block: number): void {
    const next = this.get(block, NEXT)
    const previous = this.get(block, PREVIOUS)
    if (next !== NONE) this.set(next, PREVIOUS, previous)
    if (previous !== NONE) this.set(previous, NEXT, next)
    else {
      const bin = binOf(this.sizeOf(block))
      this.image.heads[bin] = next
      if (next === NONE) unmarkBin(this.image.bitmap, bin)
    }
  }

  private markAfter(block: number): number {
    let unit = block + 1
    while (this.stateOf(unit) === 0) unit++
    return unit
  }

  private setState(block: number, state: number): void {
    Atomics.store(this.image.states, block - this.image.start, state)
  }

  private setSize(block: number, size: number): void {
    this.set(block, SIZE, size)
    this.set(block + size, BELOW, size)
  }

  private get(block: number, field: number): number {
    return this.image.words[block * UNIT_WORDS + field]
  }

  private set(block: number, field: number, value: number): void {
    this.image.words[block * UNIT_WORDS + field] = value
  }
}
