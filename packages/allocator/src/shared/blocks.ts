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
  SEARCHED,
  SIZE,
  STRETCHES,
  UNIT,
  UNIT_WORDS,
} from './image.ts'

export const NONE = 0

/** The bit `CACHED` of four states at once. */
const FOUR_CACHED = CACHED * 0x01010101

export class Blocks {
  /** A stretch of the state map has 2 to this power units. */
  private readonly stretchShift: number
  /** Where this worker's last search of a bin ended. Others may have taken that block since. */
  private rover = NONE

  constructor(private readonly image: Image) {
    this.stretchShift = Math.max(Math.ceil(Math.log2(image.states.length / STRETCHES)), 2)
  }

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

  /** Follows every change of a state to a cached one, so that `reclaim` looks there. It needs no lock. */
  noteCached(block: number): void {
    const { header, start } = this.image
    const stretch = (block - start) >> this.stretchShift
    const word = SEARCHED + (stretch >> 5)
    if ((header[word] & (1 << stretch)) !== 0) Atomics.and(header, word, ~(1 << stretch))
  }

  /** Makes the next `reclaim` look everywhere. */
  forgetSearches(): void {
    for (let word = 0; word < STRETCHES >> 5; word++) Atomics.store(this.image.header, SEARCHED + word, 0)
  }

  /** Frees the blocks that wait in any worker's cache. Returns whether there were some. */
  reclaim(): boolean {
    const { header, states, start } = this.image
    const words = new Int32Array(states.buffer, states.byteOffset, (states.length + 3) >> 2)
    let any = false
    for (let stretch = 0; stretch << this.stretchShift < states.length; stretch++) {
      const word = SEARCHED + (stretch >> 5)
      if ((header[word] & (1 << stretch)) !== 0) continue
      Atomics.or(header, word, 1 << stretch)
      const end = Math.min((stretch + 1) << this.stretchShift, states.length)
      for (let at = stretch << this.stretchShift; at < end; at++) {
        if ((words[at >> 2] & FOUR_CACHED) === 0) at |= 3
        else if (this.reclaimBlock(start + at)) any = true
      }
    }
    return any
  }

  *inOrder(): Generator<number> {
    for (let block = this.image.first; block !== this.image.end; block += this.sizeOf(block)) {
      const size = this.sizeOf(block)
      invariant(size > 0 && block + size <= this.image.end, 'a header has been overwritten', block * UNIT)
      yield block
    }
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
      const block = this.searchBin(bin, size, alignment)
      if (block !== NONE) return block
    }
    return NONE
  }

  /**
   * Walks a bin from its front, where the latest blocks are, and in step with that from where the last search ended.
   * So requests do not each pass over the same blocks that are a little too short.
   */
  private searchBin(bin: number, size: number, alignment: number): number {
    const isListed = this.stateOf(this.rover) === FREE && binOf(this.sizeOf(this.rover)) === bin
    let rover = isListed ? this.rover : NONE
    for (let block = this.image.heads[bin]; block !== NONE; block = this.get(block, NEXT)) {
      const found = rover !== NONE && this.holds(rover, size, alignment) ? rover : block
      if (this.holds(found, size, alignment)) {
        if (found === rover || rover === NONE) this.rover = this.get(found, NEXT)
        return found
      }
      if (rover !== NONE) rover = this.get(rover, NEXT)
    }
    return NONE
  }

  private reclaimBlock(block: number): boolean {
    const state = this.stateOf(block)
    if ((state & CACHED) === 0 || !this.claim(block, state, FREE)) return false
    invariant(this.sizeOf(block) === state - CACHED, 'a header has been overwritten', block * UNIT)
    this.vacate(block)
    return true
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
