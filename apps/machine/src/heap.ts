/** A heap as the machine uses it: it knows its addresses, counts its blocks, and can be read without moving a page. */
import {
  type Block,
  createHeap,
  FlatMemory,
  type Heap,
  HeapError,
  type Memory,
  NULL,
  type Region,
  type Scheme,
} from '@mem/allocator'
import { peeking } from './inspect/peeking.ts'
import { MB, PAGE_SIZE } from './pages.ts'

/** Pointers that come in are never `NULL`, and `holds` has passed them. */
export interface MachineHeap
  extends Pick<Heap, 'malloc' | 'calloc' | 'alignedAlloc' | 'realloc' | 'free' | 'usableSize'> {
  readonly liveBlocks: number
  /** Whether a pointer is this heap's to judge. */
  holds(pointer: number): boolean
  /** These two move no page. */
  blocks(): Block[]
  check(): void
}

export interface HeapRegion extends Region {
  /** Replaced while the heap is inspected. */
  memory: Memory
  holds(pointer: number): boolean
  /** Calls `look` with the region's pages within reach, where they are not always. */
  unprotected?<T>(look: () => T): T
}

/** Stands in for a heap whose scheme has found no room for its own tables. */
const NO_ROOM: Pick<Heap, 'malloc' | 'calloc' | 'alignedAlloc'> = {
  malloc: () => NULL,
  calloc: () => NULL,
  alignedAlloc: () => NULL,
}

/** One scheme over one region. The scheme sees the region at the first call that needs it, and not before. */
export class RegionHeap implements MachineHeap {
  liveBlocks = 0
  private heap: Heap | undefined = undefined

  constructor(
    private readonly region: HeapRegion,
    private readonly scheme: Scheme,
  ) {}

  /** The scheme's own heap. Throws if the region has no room for its tables. */
  open(): Heap {
    this.heap ??= createHeap({ region: this.region, scheme: this.scheme })
    return this.heap
  }

  holds(pointer: number): boolean {
    return this.region.holds(pointer)
  }

  malloc(bytes: number): number {
    return this.count((this.heap ?? this.tryToOpen()).malloc(bytes))
  }

  calloc(count: number, bytes: number): number {
    return this.count(this.tryToOpen().calloc(count, bytes))
  }

  alignedAlloc(alignment: number, bytes: number): number {
    return this.count(this.tryToOpen().alignedAlloc(alignment, bytes))
  }

  realloc(pointer: number, bytes: number): number {
    const target = this.open().realloc(pointer, bytes)
    if (bytes === 0) this.liveBlocks--
    return target
  }

  free(pointer: number): void {
    const heap = this.heap ?? this.open()
    heap.free(pointer)
    this.liveBlocks--
  }

  usableSize(pointer: number): number {
    return this.open().usableSize(pointer)
  }

  /** Releases the pages that the scheme only keeps for later. */
  trim(): void {
    this.heap?.trim?.()
  }

  blocks(): Block[] {
    return this.inspect(() => [...(this.heap?.blocks() ?? [])])
  }

  check(): void {
    this.inspect(() => this.heap?.check())
  }

  private tryToOpen(): typeof NO_ROOM {
    try {
      return this.open()
    } catch (error) {
      if (error instanceof HeapError && error.code === 'OUT_OF_MEMORY') return NO_ROOM
      throw error
    }
  }

  private count(pointer: number): number {
    if (pointer !== NULL) this.liveBlocks++
    return pointer
  }

  private inspect<T>(look: () => T): T {
    const { region } = this
    const { memory } = region
    region.memory = peeking(memory)
    try {
      return region.unprotected ? region.unprotected(look) : look()
    } finally {
      region.memory = memory
    }
  }
}

/** A heap over the addresses from `start` up to `end`, which are always in RAM. */
export function fixedHeap(memory: Memory, start: number, end: number, scheme: Scheme): RegionHeap {
  const acquire = (address: number, bytes: number) => address + bytes <= end
  const holds = (pointer: number) => pointer >= start && pointer < end
  return new RegionHeap({ memory, start, end, pageSize: PAGE_SIZE, acquire, holds }, scheme)
}

/** The block that a scheme makes of one byte, in a heap made for the purpose. */
export function smallestBlockOf(scheme: Scheme): Pick<Block, 'headerSize' | 'size'> {
  const heap = fixedHeap(new FlatMemory(new ArrayBuffer(MB)), PAGE_SIZE, MB, scheme)
  heap.malloc(1)
  return heap.blocks().find(({ free }) => !free) ?? { headerSize: 0, size: MB }
}
