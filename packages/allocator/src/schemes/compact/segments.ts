/**
 * A region that is larger than any block can be, as several lists side by side. They are tried in address order, so
 * the whole is still first fit; no block lies in two.
 */
import { alignDown } from '../../align.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Memory } from '../../memory.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import type { BlockList } from '../parts/block-list.ts'

class Segment implements Region {
  readonly pageSize: number

  constructor(
    protected readonly whole: Region,
    readonly start: number,
    readonly end: number,
  ) {
    this.pageSize = whole.pageSize
  }

  get memory(): Memory {
    return this.whole.memory
  }

  acquire(address: number, bytes: number): boolean {
    return this.whole.acquire(address, bytes)
  }
}

class PagedSegment extends Segment {
  release(address: number, bytes: number): void {
    this.whole.release?.(address, bytes)
  }
}

export class Segments implements Allocator {
  private readonly lists: BlockList[] = []
  private readonly ends: number[] = []

  constructor(region: Region, largest: number, listIn: (segment: Region) => BlockList) {
    const Part = region.release ? PagedSegment : Segment
    for (let start = region.start; start < region.end; ) {
      // No page lies in two segments.
      const end = Math.min(alignDown(start + largest, region.pageSize), region.end)
      this.lists.push(listIn(new Part(region, start, end)))
      this.ends.push(end)
      start = end
    }
  }

  get footprint(): number {
    return this.lists.reduce((sum, list) => sum + list.footprint, 0)
  }

  allocate(bytes: number, alignment: number): number {
    for (const list of this.lists) {
      const pointer = list.allocate(bytes, alignment)
      if (pointer !== NULL) return pointer
    }
    return NULL
  }

  deallocate(pointer: number): boolean {
    return this.listOf(pointer).deallocate(pointer)
  }

  sizeOf(pointer: number): number {
    return this.listOf(pointer).sizeOf(pointer)
  }

  resize(pointer: number, bytes: number): boolean {
    return this.listOf(pointer).resize(pointer, bytes)
  }

  *blocks(): Generator<Block> {
    for (const list of this.lists) yield* list.blocks()
  }

  check(): void {
    for (const list of this.lists) list.check()
  }

  private listOf(pointer: number): BlockList {
    let index = 0
    while (index < this.lists.length - 1 && pointer >= this.ends[index]) index++
    return this.lists[index]
  }
}
