/** All threads allocate from one flat heap. Nothing is protected, but each block has an owner, who alone may free it. */
import { type Block, compact as compactScheme, createHeap, FlatMemory, type Heap, NULL } from '@mem/allocator'
import { invariant } from '../errors.ts'
import type { MachineHeap } from '../heap.ts'
import type { PageInfo } from '../inspect/types.ts'
import { PageSet } from '../page-set.ts'
import { MB, NONE, pageOf, pagesFor } from '../pages.ts'
import { bytesOf } from '../ram.ts'
import type { Context, Preset, System } from './preset.ts'

const FLAT = { because: 'it is one flat array, with no paging' }
const NO_KEYS = new Int32Array(0)

export const compact: Preset = {
  name: 'compact',
  summary: 'One flat array with headers of 1, 2 or 4 bytes, and no paging',
  memory: 10 * MB,
  swap: FLAT,
  scheme: compactScheme,
  eviction: FLAT,
  build(settings): System<OwnedBlocks> {
    const bytes = bytesOf(settings, 1)
    const { length: end } = bytes
    const memory = new FlatSpace(bytes.buffer, bytes.byteOffset, end)
    const acquire = (address: number, bytes: number) => address + bytes <= end
    const heap = createHeap({ region: { memory, start: 0, end, pageSize: 1, acquire }, scheme: settings.scheme })
    const sharedHeap = new OwnedBlocks(heap, memory, NONE)
    const geometry = { placement: 'none', userFrames: pageOf(end), swapSlots: 0, sharedPages: 0 } as const
    return {
      ram: { bytes, geometry, sharedPages: new PageSet(0, pageOf(end)), sharedSpace: memory },
      sharedHeap,
      threadPages: pageOf(end),
      createContext: (thread) => new OwnedBlocks(heap, memory, thread),
      pages: (contexts) => contexts.flatMap((blocks) => blocks.slices()),
      check(contexts) {
        heap.check()
        const owned = contexts.reduce((sum, { liveBlocks }) => sum + liveBlocks, sharedHeap.liveBlocks)
        invariant(owned === heap.stats().liveBlocks, 'a live block has no owner')
      },
    }
  },
}

/** Every address is a physical one. */
class FlatSpace extends FlatMemory {
  translate(address: number): number {
    return address
  }
}

/** The bytes that were asked for, by pointer. One `Map` of them all would stall a call for milliseconds when it rehashes. */
class Sizes {
  size = 0
  private readonly byPage = new Map<number, Map<number, number>>()

  has(pointer: number): boolean {
    return this.byPage.get(pageOf(pointer))?.has(pointer) === true
  }

  /** `pointer` must not be in the table. */
  set(pointer: number, bytes: number): void {
    const near = this.byPage.get(pageOf(pointer))
    if (near) near.set(pointer, bytes)
    else this.byPage.set(pageOf(pointer), new Map<number, number>().set(pointer, bytes))
    this.size++
  }

  delete(pointer: number): void {
    if (this.byPage.get(pageOf(pointer))?.delete(pointer)) this.size--
  }

  *[Symbol.iterator](): Generator<[pointer: number, bytes: number]> {
    for (const near of this.byPage.values()) yield* near
  }
}

/** The blocks of the one heap that one owner has. It has no private page, so it has no keys. */
class OwnedBlocks implements MachineHeap, Context {
  readonly heap: MachineHeap = this
  readonly keys = NO_KEYS
  readonly key = 0
  private readonly sizes = new Sizes()

  constructor(
    private readonly whole: Heap,
    readonly space: FlatSpace,
    readonly owner: number,
  ) {}

  get pages(): number {
    return this.slices().length
  }

  get liveBlocks(): number {
    return this.sizes.size
  }

  holds(pointer: number): boolean {
    return this.sizes.has(pointer)
  }

  malloc(bytes: number): number {
    return this.own(this.whole.malloc(bytes), bytes)
  }

  calloc(count: number, bytes: number): number {
    return this.own(this.whole.calloc(count, bytes), count * bytes)
  }

  alignedAlloc(alignment: number, bytes: number): number {
    return this.own(this.whole.alignedAlloc(alignment, bytes), bytes)
  }

  realloc(pointer: number, bytes: number): number {
    const target = this.whole.realloc(pointer, bytes)
    if (target !== NULL || bytes === 0) this.sizes.delete(pointer)
    return this.own(target, bytes)
  }

  free(pointer: number): void {
    this.whole.free(pointer)
    this.sizes.delete(pointer)
  }

  dispose(): void {
    for (const [pointer] of this.sizes) this.free(pointer)
  }

  usableSize(pointer: number): number {
    return this.whole.usableSize(pointer)
  }

  /** The owner's blocks, and the free ones. */
  blocks(): Block[] {
    return [...this.whole.blocks()].filter(({ free, pointer }) => free || this.holds(pointer))
  }

  check(): void {
    for (const [pointer, bytes] of this.sizes) invariant(this.usableSize(pointer) >= bytes, 'a block has shrunk')
  }

  /** There are no pages here, so this lists the slices of that size which its blocks touch. */
  slices(): PageInfo[] {
    const pages = new Set<number>()
    for (const [pointer, bytes] of this.sizes) {
      for (let page = pageOf(pointer); page < pagesFor(pointer + (bytes || 1)); page++) pages.add(page)
    }
    const { owner } = this
    return [...pages]
      .sort((a, b) => a - b)
      .map((page) => ({ page, owner, frame: page, swapOffset: NONE, dirty: false, protected: false }))
  }

  private own(pointer: number, bytes: number): number {
    if (pointer !== NULL) this.sizes.set(pointer, bytes)
    return pointer
  }
}
