/** All threads allocate from one flat heap. Nothing is protected, but each block has an owner, who alone may free it. */
import { type Block, type Heap, NULL } from '@mem/allocator'
import { invariant } from '../errors.ts'
import { NONE, PAGE_SIZE, pageOf, pagesFor } from '../pages.ts'
import type { Arena, Tenancy, Tenant } from '../system.ts'
import type { PageInfo } from '../views.ts'

export class OneHeap implements Tenancy {
  readonly threadPages: number
  readonly shared: Share
  private readonly shares = new Map<number, Share>()
  private readonly everywhere: Int32Array

  constructor(private readonly heap: Heap) {
    this.threadPages = heap.memory.byteLength / PAGE_SIZE
    this.shared = new Share(heap)
    this.everywhere = new Int32Array(this.threadPages)
  }

  get heldPages(): number {
    return this.pages().length
  }

  admit(thread: number): Tenant {
    const share = new Share(this.heap)
    this.shares.set(thread, share)
    return {
      heap: share,
      memory: this.heap.memory,
      access: this.everywhere,
      key: 0,
      get pages() {
        return share.pages().size
      },
      dispose: () => {
        share.freeAll()
        this.shares.delete(thread)
      },
    }
  }

  holderOf(address: number): number {
    for (const [thread, share] of this.shares) if (share.holds(address)) return thread
    return NONE
  }

  /** There are no pages here, so this lists, for each thread, the slices of that size which its blocks touch. */
  pages(): PageInfo[] {
    return [...this.shares].flatMap(([owner, share]) =>
      [...share.pages()]
        .sort((a, b) => a - b)
        .map((page) => ({ page, owner, frame: page, swapOffset: NONE, dirty: false, protected: false })),
    )
  }

  check(): void {
    this.heap.check()
    const owned = [...this.shares.values()].reduce((sum, share) => sum + share.liveBlocks, this.shared.liveBlocks)
    invariant(owned === this.heap.stats().liveBlocks, 'a live block has no owner')
  }
}

/** The blocks of the heap that one owner has. */
class Share implements Arena {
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

  pages(): Set<number> {
    const pages = new Set<number>()
    for (const [pointer, bytes] of this.sizes) {
      for (let page = pageOf(pointer); page < pagesFor(pointer + (bytes || 1)); page++) pages.add(page)
    }
    return pages
  }

  private own(pointer: number, bytes: number): number {
    if (pointer !== NULL) this.sizes.set(pointer, bytes)
    return pointer
  }
}
