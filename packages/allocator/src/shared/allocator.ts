/**
 * One worker's side of a shared heap. A small block is allocated and freed with one atomic change of its state, and
 * no lock.
 *
 * The worker's caches only say where to look: a cached block belongs to whoever changes its state first. So a worker
 * that is short of room can take the blocks in the others' caches, and those of a dead worker are not lost.
 */

import { enlarged } from '../enlarged.ts'
import { type Block, NULL } from '../heap.ts'
import type { Allocator } from '../scheme.ts'
import { Blocks, NONE } from './blocks.ts'
import { CACHED, FREE, HEADER_BYTES, HIGH_WATER, type Image, LARGE, liveState, SMALL_UNITS, UNIT } from './image.ts'
import type { Lock } from './lock.ts'

/** For each size. A full cache gives half back. */
const CACHE_BLOCKS = 256
/** An empty cache takes this much at once, so that two workers seldom write to one cache line of the state map. */
const REFILL_UNITS = 512
/** In a small heap, a refill takes no more than this share of it. */
const REFILL_SHARE = 256
const FIRST_SNAPSHOT = 256

export class SharedAllocator implements Allocator {
  private readonly central: Blocks
  private readonly caches = new Int32Array((SMALL_UNITS + 1) * CACHE_BLOCKS)
  private readonly counts = new Int32Array(SMALL_UNITS + 1)
  private readonly refillUnits: number

  constructor(
    private readonly image: Image,
    private readonly lock: Lock,
  ) {
    this.central = new Blocks(image)
    this.central.forgetSearches()
    this.refillUnits = Math.min(REFILL_UNITS, (image.end - image.first) / REFILL_SHARE)
  }

  get footprint(): number {
    const { header, start } = this.image
    return (header[HIGH_WATER] - start) * UNIT
  }

  allocate(bytes: number, alignment: number): number {
    const size = unitsFor(bytes)
    if (size <= SMALL_UNITS && alignment === UNIT) {
      while (this.counts[size] > 0) {
        const block = this.caches[size * CACHE_BLOCKS + --this.counts[size]]
        if (this.central.claim(block, size | CACHED, size)) return block * UNIT
      }
    }
    return this.allocateUnderLock(size, alignment / UNIT)
  }

  deallocate(pointer: number): boolean {
    const state = this.liveStateAt(pointer)
    if (state === 0) return false
    const block = pointer / UNIT
    if (state === LARGE) return this.deallocateLarge(block)
    if (this.counts[state] === CACHE_BLOCKS) this.spill(state)
    if (!this.central.claim(block, state, state | CACHED)) return false
    this.central.noteCached(block)
    this.caches[state * CACHE_BLOCKS + this.counts[state]++] = block
    return true
  }

  sizeOf(pointer: number): number {
    return this.liveStateAt(pointer) === 0 ? -1 : this.central.sizeOf(pointer / UNIT) * UNIT - HEADER_BYTES
  }

  resize(pointer: number, bytes: number): boolean {
    const { central } = this
    const block = pointer / UNIT
    const size = unitsFor(bytes)
    if (size === central.sizeOf(block)) return true
    // To move a small block is quicker than to take the lock.
    if (size <= SMALL_UNITS && this.counts[size] > 0) return false
    return this.locked(() => this.liveStateAt(pointer) !== 0 && central.resize(block, size))
  }

  /**
   * A snapshot, kept as a word for each block. Free and cached blocks that touch are one free block, as they are for
   * a request that needs it.
   */
  *blocks(): Iterable<Block> {
    let sizes: Int32Array = new Int32Array(FIRST_SNAPSHOT)
    let count = 0
    this.locked(() => {
      for (const block of this.central.inOrder()) {
        const free = this.liveStateAt(block * UNIT) === 0
        if (!(free && count > 0 && sizes[count - 1] < 0)) count++
        if (count > sizes.length) sizes = enlarged(sizes, count)
        // A free block's size is negative.
        sizes[count - 1] += free ? -this.central.sizeOf(block) : this.central.sizeOf(block)
      }
    })
    for (let index = 0, pointer = this.image.first * UNIT; index < count; index++) {
      const size = Math.abs(sizes[index]) * UNIT
      const headerSize = HEADER_BYTES
      const free = sizes[index] < 0
      yield { address: pointer - headerSize, size, pointer, usableSize: size - headerSize, free, headerSize }
      pointer += size
    }
  }

  trim(): void {
    this.locked(() => this.central.reclaim())
  }

  check(): void {
    this.locked(() => this.central.check())
  }

  recover(holder: number): boolean {
    // It may have died between caching a block and saying so.
    this.central.forgetSearches()
    if (!this.lock.seize(holder)) return false
    this.central.rebuild()
    this.lock.release()
    return true
  }

  /** The state of the live block at `pointer`, or 0. */
  private liveStateAt(pointer: number): number {
    const state = pointer % UNIT === 0 ? this.central.stateOf(pointer / UNIT) : 0
    return state <= LARGE ? state : 0
  }

  // The three paths that follow take the lock by hand: a closure for `locked` would be garbage.

  private allocateUnderLock(size: number, alignment: number): number {
    const { central } = this
    this.lock.acquire()
    try {
      let block = central.take(size, alignment, liveState(size))
      if (block === NONE && central.reclaim()) block = central.take(size, alignment, liveState(size))
      else if (size <= SMALL_UNITS && alignment === 1) this.refill(size)
      return block === NONE ? NULL : block * UNIT
    } finally {
      this.lock.release()
    }
  }

  private deallocateLarge(block: number): boolean {
    this.lock.acquire()
    const claimed = this.central.claim(block, LARGE, FREE)
    if (claimed) this.central.vacate(block)
    this.lock.release()
    return claimed
  }

  private spill(size: number): void {
    const { caches, central } = this
    const bottom = size * CACHE_BLOCKS
    const half = CACHE_BLOCKS / 2
    this.lock.acquire()
    for (let at = bottom; at < bottom + half; at++) {
      if (central.claim(caches[at], size | CACHED, FREE)) central.vacate(caches[at])
    }
    this.lock.release()
    caches.copyWithin(bottom, bottom + half, bottom + CACHE_BLOCKS)
    this.counts[size] = half
  }

  private refill(size: number): void {
    const wanted = Math.min(Math.floor(this.refillUnits / size), CACHE_BLOCKS / 2)
    while (this.counts[size] < wanted) {
      const block = this.central.take(size, 1, size | CACHED)
      if (block === NONE) return
      this.central.noteCached(block)
      this.caches[size * CACHE_BLOCKS + this.counts[size]++] = block
    }
  }

  private locked<T>(work: () => T): T {
    this.lock.acquire()
    try {
      return work()
    } finally {
      this.lock.release()
    }
  }
}

function unitsFor(bytes: number): number {
  return Math.ceil((bytes + HEADER_BYTES) / UNIT) | 0
}
