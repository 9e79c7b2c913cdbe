/** All threads allocate from one flat heap. Nothing is protected, but each block has an owner, who alone may free it. */
import { type Block, compact as compactScheme, createHeap, type Heap, NULL } from '@mem/allocator'
import { invariant } from '../errors.ts'
import type { MachineHeap } from '../heap.ts'
import type { PageInfo } from '../inspect/types.ts'
import { MB, NONE, pageOf, pagesFor } from '../pages.ts'
import { flatRam } from '../ram/flat.ts'
import type { Preset } from './preset.ts'

const FLAT = { because: 'it is one flat array, with no paging' }
const NO_KEYS = new Int32Array(0)

export const compact: Preset = {
  name: 'compact',
  summary: 'One flat array with headers of 1, 2 or 4 bytes, and no paging',
  memory: 10 * MB,
  swap: FLAT,
  scheme: compactScheme,
  eviction: FLAT,
  build(settings) {
    const ram = flatRam(settings)
    const end = ram.bytes.length
    const acquire = (address: number, bytes: number) => address + bytes <= end
    const region = { memory: ram.sharedSpace, start: 0, end, pageSize: 1, acquire }
    const heap = createHeap({ region, scheme: settings.scheme })
    const sharedHeap = new OwnedBlocks(heap)
    /** By thread id. */
    const owners = new Map<number, OwnedBlocks>()

    /** There are no pages here, so this lists, for each thread, the slices of that size which its blocks touch. */
    const pages = (): PageInfo[] =>
      [...owners].flatMap(([owner, blocks]) =>
        blocks.pages().map((page) => ({ page, owner, frame: page, swapOffset: NONE, dirty: false, protected: false })),
      )

    return {
      ram,
      sharedHeap,
      threadPages: pageOf(end),
      pages,
      heldPages: () => pages().length,
      ownerOf: (address) => [...owners].find(([, blocks]) => blocks.holds(address))?.[0] ?? NONE,
      createContext(thread) {
        const blocks = new OwnedBlocks(heap)
        owners.set(thread, blocks)
        return {
          heap: blocks,
          space: ram.sharedSpace,
          keys: NO_KEYS,
          key: 0,
          get pages() {
            return blocks.pages().length
          },
          dispose() {
            blocks.freeAll()
            owners.delete(thread)
          },
        }
      },
      check() {
        heap.check()
        const owned = [...owners.values()].reduce((sum, { liveBlocks }) => sum + liveBlocks, sharedHeap.liveBlocks)
        invariant(owned === heap.stats().liveBlocks, 'a live block has no owner')
      },
    }
  },
}

/** The blocks of the one heap that one owner has. */
class OwnedBlocks implements MachineHeap {
  /** The bytes that were asked for, by pointer. */
  private readonly sizes = new Map<number, number>()

  constructor(private readonly heap: Heap) {}

  get liveBlocks(): number {
    return this.sizes.size
  }

  holds(pointer: number): boolean {
    return this.sizes.has(pointer)
  }

  malloc(bytes: number): number {
    return this.own(this.heap.malloc(bytes), bytes)
  }

  calloc(count: number, bytes: number): number {
    return this.own(this.heap.calloc(count, bytes), count * bytes)
  }

  alignedAlloc(alignment: number, bytes: number): number {
    return this.own(this.heap.alignedAlloc(alignment, bytes), bytes)
  }

  realloc(pointer: number, bytes: number): number {
    const target = this.heap.realloc(pointer, bytes)
    if (target !== NULL || bytes === 0) this.sizes.delete(pointer)
    return this.own(target, bytes)
  }

  free(pointer: number): void {
    this.heap.free(pointer)
    this.sizes.delete(pointer)
  }

  freeAll(): void {
    for (const pointer of this.sizes.keys()) this.free(pointer)
  }

  usableSize(pointer: number): number {
    return this.heap.usableSize(pointer)
  }

  /** The owner's blocks, and the free ones. */
  blocks(): Block[] {
    return [...this.heap.blocks()].filter(({ free, pointer }) => free || this.holds(pointer))
  }

  check(): void {
    for (const [pointer, bytes] of this.sizes) invariant(this.usableSize(pointer) >= bytes, 'a block has shrunk')
  }

  pages(): number[] {
    const pages = new Set<number>()
    for (const [pointer, bytes] of this.sizes) {
      for (let page = pageOf(pointer); page < pagesFor(pointer + (bytes || 1)); page++) pages.add(page)
    }
    return [...pages].sort((a, b) => a - b)
  }

  private own(pointer: number, bytes: number): number {
    if (pointer !== NULL) this.sizes.set(pointer, bytes)
    return pointer
  }
}
