/**
 * The blocks of a checked heap. Each goes through three stages:
 *
 *   live ── free ──▶ held: poisoned, not yet reusable ── quarantine full, or no room ──▶ released
 *
 * The latest released blocks are still remembered, so that a late second free can name the first.
 */
import { type Heap, NULL } from '../heap.ts'
import { findDamage, GUARD_BYTES, type Tracked, writeGuards, writePoison } from './fences.ts'
import { Queue } from './queue.ts'
import type { Call, Reports } from './reports.ts'

const REMEMBERED = 4096

export class Ledger {
  /** The live and held blocks, by pointer. */
  readonly blocks = new Map<number, Tracked>()
  private readonly held = new Queue<Tracked>()
  private heldBytes = 0
  private readonly released: Tracked[] = []
  private releases = 0

  constructor(
    private readonly inner: Heap,
    private readonly quarantine: number,
    private readonly reports: Reports,
  ) {}

  allocate(call: Call, bytes: number, alignment: number, prepare?: (pointer: number) => void): number {
    const front = Math.max(GUARD_BYTES, alignment)
    const total = front + bytes + GUARD_BYTES
    const request = (): number =>
      alignment > this.inner.align ? this.inner.alignedAlloc(alignment, total) : this.inner.malloc(total)
    let base = request()
    if (base === NULL && this.held.length > 0) {
      this.releaseHeld(call)
      base = request()
    }
    if (base === NULL) return NULL
    const block = { base, pointer: base + front, bytes, allocatedAt: call.site, poisoned: false }
    try {
      writeGuards(this.inner.memory, block)
      prepare?.(block.pointer)
    } catch (error) {
      // The memory is failing, and may fail a free too. A held block is freed later.
      this.hold(call, block)
      throw error
    }
    this.blocks.set(block.pointer, block)
    return block.pointer
  }

  releaseHeld(call: Call): void {
    while (this.held.length > 0) this.releaseOldest(call)
  }

  /** Leaves a resize to the scheme underneath, which needs no room for a second copy. */
  resizeUnheld(call: Call, old: Tracked, bytes: number): number {
    const front = old.pointer - old.base
    const base = this.inner.realloc(old.base, front + bytes + GUARD_BYTES)
    if (base === NULL) return NULL
    const block = { base, pointer: base + front, bytes, allocatedAt: call.site, poisoned: false }
    this.blocks.delete(old.pointer)
    this.blocks.set(block.pointer, block)
    writeGuards(this.inner.memory, block)
    return block.pointer
  }

  /** The part of a free that can fail: checks the block's guards, and makes room for it in the quarantine. */
  prepareToRetire(call: Call, block: Tracked): void {
    this.verify(call, block)
    while (this.held.length > 0 && this.heldBytes + weightOf(block) > this.quarantine) this.releaseOldest(call)
  }

  retire(call: Call, block: Tracked): void {
    this.hold(call, block)
    try {
      writePoison(this.inner.memory, block)
      block.poisoned = true
    } catch {
      // Paged memory failed, with the contents half gone. The block is freed all the same, and goes unwatched.
    }
  }

  /** Damage is mended as it is reported, so that it is reported once and the call can be made again. */
  verify(call: Call, block: Tracked): void {
    if (block.freedAt !== undefined && !block.poisoned) return
    const { memory } = this.inner
    const offset = findDamage(memory, block)
    if (offset === undefined) return
    writeGuards(memory, block)
    if (block.poisoned) writePoison(memory, block)
    throw this.reports.damage(call, block, offset)
  }

  /** The block that `pointer` starts or lies in, if one is known. Takes linear time. */
  around(pointer: number): Tracked | undefined {
    const holds = (block: Tracked): boolean => pointer >= block.pointer && pointer < block.pointer + (block.bytes || 1)
    const oldest = this.releases % REMEMBERED
    const history = [...this.released.slice(oldest), ...this.released.slice(0, oldest), ...this.blocks.values()]
    return history.findLast(holds)
  }

  private hold(call: Call, block: Tracked): void {
    block.freedAt = call.site
    this.blocks.set(block.pointer, block)
    this.held.push(block)
    this.heldBytes += weightOf(block)
  }

  private releaseOldest(call: Call): void {
    const block = this.held.oldest()
    this.verify(call, block)
    this.inner.free(block.base)
    this.held.shift()
    this.heldBytes -= weightOf(block)
    this.blocks.delete(block.pointer)
    this.released[this.releases++ % REMEMBERED] = block
  }
}

function weightOf({ base, pointer, bytes }: Tracked): number {
  return pointer - base + bytes + GUARD_BYTES
}
