/** The calls of a checked heap: each notes its site, checks its arguments, and goes to the ledger. */
import { checkAlignment, checkSize, invalidPointer, isPointer } from '../arguments.ts'
import { ADDRESS_LIMIT, type Block, type Completed, type Heap, type HeapStats, NULL } from '../heap.ts'
import type { Memory } from '../memory.ts'
import type { Tracked } from './fences.ts'
import { Ledger } from './ledger.ts'
import type { Call, Leak, Reports } from './reports.ts'
import { siteOf } from './site.ts'

/** A heap of `checked(scheme)`. A `site` is any text, such as `'mesh.c:41'`; without one, the stack is read. */
export interface CheckedHeap extends Heap {
  malloc(bytes: number, site?: string): number
  calloc(count: number, bytes: number, site?: string): number
  /** Moves the block whenever there is room to, so that a write through the old pointer is caught. */
  realloc(pointer: number, bytes: number, site?: string): number
  alignedAlloc(alignment: number, bytes: number, site?: string): number
  free(pointer: number, site?: string): void
  /** Exactly as many bytes as were asked for. */
  usableSize(pointer: number): number
  /** Also checks every guard and all poison, and throws `OVERRUN` or `USE_AFTER_FREE`. */
  check(): void
  /** Also empties the quarantine, and throws `USE_AFTER_FREE` if a block in it has been written to. */
  trim(): void
  /** The live blocks, grouped by the site of their allocation: the most bytes first. */
  leaks(): Leak[]
}

export class GuardedHeap implements CheckedHeap {
  readonly align: number
  private readonly ledger: Ledger

  constructor(
    private readonly inner: Completed<Heap>,
    quarantine: number,
    private readonly reports: Reports,
  ) {
    this.align = inner.align
    this.ledger = new Ledger(inner, quarantine, reports)
  }

  get memory(): Memory {
    return this.inner.memory
  }

  malloc(bytes: number, site?: string): number {
    const call = { name: 'malloc', site: siteOf(site, GuardedHeap.prototype.malloc) }
    this.checkArgument(call, checkSize, bytes)
    return this.ledger.allocate(call, bytes, this.align)
  }

  calloc(count: number, bytes: number, site?: string): number {
    const call = { name: 'calloc', site: siteOf(site, GuardedHeap.prototype.calloc) }
    this.checkArgument(call, checkSize, count)
    this.checkArgument(call, checkSize, bytes)
    const total = Math.min(count * bytes, ADDRESS_LIMIT)
    return this.ledger.allocate(call, total, this.align, (pointer) => this.memory.fill(pointer, 0, total))
  }

  alignedAlloc(alignment: number, bytes: number, site?: string): number {
    const call = { name: 'alignedAlloc', site: siteOf(site, GuardedHeap.prototype.alignedAlloc) }
    this.checkArgument(call, checkAlignment, alignment)
    this.checkArgument(call, checkSize, bytes)
    return alignment < ADDRESS_LIMIT ? this.ledger.allocate(call, bytes, Math.max(alignment, this.align)) : NULL
  }

  realloc(pointer: number, bytes: number, site?: string): number {
    const call = { name: 'realloc', site: siteOf(site, GuardedHeap.prototype.realloc) }
    this.checkArgument(call, checkSize, bytes)
    if (pointer === NULL) return this.ledger.allocate(call, bytes, this.align)
    const old = this.liveBlock(call, pointer)
    this.ledger.prepareToRetire(call, old)
    const copy = (target: number): void => this.memory.copy(target, pointer, Math.min(old.bytes, bytes))
    const target = bytes === 0 ? NULL : this.ledger.allocate(call, bytes, this.align, copy)
    if (target === NULL && bytes > 0) return this.ledger.resizeUnheld(call, old, bytes)
    this.ledger.retire(call, old)
    return target
  }

  free(pointer: number, site?: string): void {
    if (pointer === NULL) return
    const call = { name: 'free', site: siteOf(site, GuardedHeap.prototype.free) }
    const block = this.liveBlock(call, pointer)
    this.ledger.prepareToRetire(call, block)
    this.ledger.retire(call, block)
  }

  usableSize(pointer: number): number {
    const block = this.ledger.blocks.get(pointer)
    if (block && isLive(block)) return block.bytes
    throw this.refusal({ name: 'usableSize', site: siteOf(undefined, GuardedHeap.prototype.usableSize) }, pointer)
  }

  /** A held block is listed as free, since it is given up before a request fails. */
  *blocks(): Iterable<Block> {
    const byBase = new Map(Array.from(this.ledger.blocks.values(), (block) => [block.base, block]))
    for (const outer of this.inner.blocks()) {
      const block = outer.free ? undefined : byBase.get(outer.pointer)
      yield block ? { ...outer, pointer: block.pointer, usableSize: block.bytes, free: !isLive(block) } : outer
    }
  }

  stats(): HeapStats {
    const stats = { ...this.inner.stats(), liveBlocks: 0, liveBytes: 0 }
    for (const block of this.ledger.blocks.values()) {
      if (isLive(block)) {
        stats.liveBlocks++
        stats.liveBytes += block.bytes
      } else {
        stats.freeBytes += block.bytes
        stats.largestFree = Math.max(stats.largestFree, block.bytes)
      }
    }
    return stats
  }

  check(): void {
    const call = { name: 'check', site: siteOf(undefined, GuardedHeap.prototype.check) }
    for (const block of this.ledger.blocks.values()) this.ledger.verify(call, block)
    this.inner.check()
  }

  trim(): void {
    this.ledger.releaseHeld({ name: 'trim', site: siteOf(undefined, GuardedHeap.prototype.trim) })
    this.inner.trim()
  }

  leaks(): Leak[] {
    return this.reports.leaks([...this.ledger.blocks.values()].filter(isLive))
  }

  private liveBlock(call: Call, pointer: number): Tracked {
    const block = this.ledger.blocks.get(pointer)
    if (block && isLive(block)) return block
    throw this.refusal(call, pointer)
  }

  private refusal(call: Call, pointer: number): unknown {
    if (!isPointer(pointer)) return this.reports.locate(call, invalidPointer(call.name, pointer))
    return this.reports.invalidPointer(call, pointer, this.ledger.around(pointer))
  }

  private checkArgument(call: Call, check: (call: string, value: number) => void, value: number): void {
    try {
      check(call.name, value)
    } catch (error) {
      throw this.reports.locate(call, error)
    }
  }
}

function isLive(block: Tracked): boolean {
  return block.freedAt === undefined
}
