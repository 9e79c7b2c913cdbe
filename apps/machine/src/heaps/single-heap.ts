import { type Block, createHeap, type Heap, type Memory, NULL, type Region, type Scheme } from '@mem/allocator'
import { PAGE_SIZE } from '../pages.ts'
import type { Arena } from '../system.ts'

/** A region that knows which of its addresses it holds, and may have a way to be read without moving a page. */
export interface HeldRegion extends Region {
  holds(address: number): boolean
  inspect?<T>(look: () => T): T
}

/** An arena that is one heap over one region. */
export class SingleHeap implements Arena {
  readonly heap: Heap
  liveBlocks = 0

  constructor(
    private readonly region: HeldRegion,
    scheme: Scheme,
  ) {
    this.heap = createHeap({ region, scheme })
  }

  holds(address: number): boolean {
    return this.region.holds(address)
  }

  malloc(bytes: number): number {
    return this.count(this.heap.malloc(bytes))
  }

  calloc(count: number, bytes: number): number {
    return this.count(this.heap.calloc(count, bytes))
  }

  alignedAlloc(alignment: number, bytes: number): number {
    return this.count(this.heap.alignedAlloc(alignment, bytes))
  }

  realloc(pointer: number, bytes: number): number {
    const target = this.heap.realloc(pointer, bytes)
    if (bytes === 0) this.liveBlocks--
    return target
  }

  free(pointer: number): void {
    this.heap.free(pointer)
    this.liveBlocks--
  }

  usableSize(pointer: number): number {
    return this.heap.usableSize(pointer)
  }

  blocks(): Block[] {
    return this.inspect(() => [...this.heap.blocks()])
  }

  check(): void {
    this.inspect(() => this.heap.check())
  }

  private inspect<T>(look: () => T): T {
    return this.region.inspect ? this.region.inspect(look) : look()
  }

  private count(pointer: number): number {
    if (pointer !== NULL) this.liveBlocks++
    return pointer
  }
}

/** An arena over addresses that are always in memory. */
export function fixedArena(range: { memory: Memory; start: number; end: number }, scheme: Scheme): SingleHeap {
  const { start, end } = range
  return new SingleHeap(
    {
      ...range,
      pageSize: PAGE_SIZE,
      acquire: (address, bytes) => address + bytes <= end,
      holds: (address) => address >= start && address < end,
    },
    scheme,
  )
}

/** The usable bytes of an arena's live blocks. */
export function liveBytes(arena: Arena): number {
  if (arena.liveBlocks === 0) return 0
  return arena.blocks().reduce((sum, block) => sum + (block.free ? 0 : block.usableSize), 0)
}
