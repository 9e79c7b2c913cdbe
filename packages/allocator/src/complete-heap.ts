/** What every heap does the same way, around the `Allocator` of its scheme. */
import { checkAlignment, checkSize, invalidPointer, isPointer } from './arguments.ts'
import { invariant } from './errors.ts'
import { type Block, type Completed, type Heap, type HeapStats, NULL } from './heap.ts'
import type { Memory } from './memory.ts'
import type { Region } from './region.ts'
import type { Allocator, Scheme } from './scheme.ts'

export function completeHeap<H extends Heap>(scheme: Scheme<H>, region: Region, align: number): Completed<H> {
  const created = scheme.create(region, align)
  if (!('malloc' in created)) return new CompleteHeap(created, region, align) as Heap as Completed<H>
  if (created.trim) return created as Completed<H>
  // A heap empties its caches before it refuses a request.
  const trim = (): void => created.free(created.malloc(region.end - region.start))
  const heap = Object.isExtensible(created) ? created : Object.create(created)
  return Object.defineProperty(heap, 'trim', { value: trim, writable: true, configurable: true })
}

export class CompleteHeap<A extends Allocator = Allocator> implements Heap {
  private highWater = 0
  private peakFootprint = 0
  /** A block that a failed call had allocated, and could not free either. The next call frees it first. */
  private orphan = NULL

  constructor(
    protected readonly allocator: A,
    private readonly region: Region,
    readonly align: number,
  ) {}

  get memory(): Memory {
    return this.region.memory
  }

  malloc(bytes: number): number {
    checkSize('malloc', bytes)
    return this.allocate(bytes, this.align)
  }

  calloc(count: number, bytes: number): number {
    checkSize('calloc', count)
    checkSize('calloc', bytes)
    const pointer = this.allocate(count * bytes, this.align)
    if (pointer === NULL) return NULL
    try {
      this.memory.fill(pointer, 0, count * bytes)
    } catch (error) {
      this.abandon(pointer)
      throw error
    }
    return pointer
  }

  alignedAlloc(alignment: number, bytes: number): number {
    checkAlignment('alignedAlloc', alignment)
    checkSize('alignedAlloc', bytes)
    return alignment < this.region.end ? this.allocate(bytes, Math.max(alignment, this.align)) : NULL
  }

  realloc(pointer: number, bytes: number): number {
    checkSize('realloc', bytes)
    if (pointer === NULL) return this.allocate(bytes, this.align)
    const size = this.sizeOf('realloc', pointer)
    if (bytes === 0) {
      this.allocator.deallocate(pointer)
      return NULL
    }
    if (this.resize(pointer, bytes)) return pointer
    const target = this.allocate(bytes, this.align)
    if (target !== NULL) return this.move(target, pointer, Math.min(size, bytes))
    // Before it gave up, the allocator emptied its caches, which may have made room beside the block.
    return bytes <= size || this.resize(pointer, bytes) ? pointer : NULL
  }

  free(pointer: number): void {
    if (pointer === NULL) return
    this.settle()
    if (!isPointer(pointer) || !this.allocator.deallocate(pointer)) throw invalidPointer('free', pointer)
  }

  usableSize(pointer: number): number {
    return this.sizeOf('usableSize', pointer)
  }

  trim(): void {
    this.settle()
    const { allocator, region } = this
    if (allocator.trim) allocator.trim()
    // An allocator empties its caches before it refuses a request.
    else if (region.end > region.start) this.abandon(allocator.allocate(region.end - region.start, this.align))
  }

  blocks(): Iterable<Block> {
    this.settle()
    return this.allocator.blocks()
  }

  stats(): HeapStats {
    const stats = { liveBlocks: 0, liveBytes: 0, freeBytes: 0, largestFree: 0 }
    for (const { free, usableSize } of this.blocks()) {
      if (free) {
        stats.freeBytes += usableSize
        stats.largestFree = Math.max(stats.largestFree, usableSize)
      } else {
        stats.liveBlocks++
        stats.liveBytes += usableSize
      }
    }
    const footprint = this.allocator.footprint ?? this.highWater
    return { ...stats, footprint, peakFootprint: Math.max(footprint, this.peakFootprint) }
  }

  check(): void {
    this.settle()
    this.allocator.check?.()
    let end = this.region.start
    for (const { address, size, pointer, usableSize, free } of this.allocator.blocks()) {
      invariant(address >= end, 'a block overlaps the one before it', address)
      end = address + size
      invariant(end <= this.region.end, 'a block passes the end of the region', address)
      if (free) continue
      invariant(pointer >= address && pointer + usableSize <= end, 'a payload lies outside its block', address)
      invariant(pointer !== NULL && pointer % this.align === 0, 'a pointer is misaligned', address)
    }
  }

  private allocate(bytes: number, alignment: number): number {
    this.settle()
    if (!this.couldHold(bytes || 1)) return NULL
    const pointer = this.allocator.allocate(bytes || 1, alignment)
    if (pointer !== NULL) this.record(pointer + (bytes || 1))
    return pointer
  }

  private resize(pointer: number, bytes: number): boolean {
    if (!this.couldHold(bytes) || !this.allocator.resize?.(pointer, bytes)) return false
    this.record(pointer + bytes)
    return true
  }

  private couldHold(bytes: number): boolean {
    return bytes <= this.region.end - this.region.start
  }

  private sizeOf(call: string, pointer: number): number {
    this.settle()
    const size = isPointer(pointer) && pointer !== NULL ? this.allocator.sizeOf(pointer) : -1
    if (size < 0) throw invalidPointer(call, pointer)
    return size
  }

  protected move(target: number, source: number, bytes: number): number {
    try {
      this.memory.copy(target, source, bytes)
      this.allocator.deallocate(source)
    } catch (error) {
      this.abandon(target)
      throw error
    }
    return target
  }

  private record(payloadEnd: number): void {
    this.highWater = Math.max(this.highWater, payloadEnd - this.region.start)
    this.peakFootprint = Math.max(this.peakFootprint, this.allocator.footprint ?? this.highWater)
  }

  /** Takes back the block of a call that is failing. */
  private abandon(pointer: number): void {
    this.orphan = pointer
    try {
      this.settle()
    } catch {
      // The memory is still failing. The caller is about to hear of that.
    }
  }

  private settle(): void {
    if (this.orphan === NULL) return
    this.allocator.deallocate(this.orphan)
    this.orphan = NULL
  }
}
