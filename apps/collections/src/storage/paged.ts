/** Storage in a pager: one space for the buckets, and one for each heap. */
import { createHeap, type Heap, type Memory, tlsf } from '@mem/allocator'
import type { Pager, Space } from '@mem/pager'
import { BUCKET_SIZE, type Storage } from './storage.ts'

/** The largest space. */
export const MAX_BYTES = 2 ** 40

export class PagedStorage implements Storage {
  readonly bucketSize: number
  private buckets: Space
  private readonly heaps = new Map<Heap, Space>()

  constructor(
    private readonly pager: Pager,
    private readonly ownsPager: boolean,
  ) {
    this.bucketSize = Math.min(pager.pageSize, BUCKET_SIZE)
    this.buckets = pager.createSpace(MAX_BYTES)
  }

  memoryOf(): Memory {
    return this.buckets
  }

  addressOf(bucket: number): number {
    return bucket * this.bucketSize
  }

  /** The first write finds room, or throws. */
  acquire(): void {}

  release(bucket: number): void {
    if (this.bucketSize === this.pager.pageSize) this.buckets.discard(this.addressOf(bucket), this.bucketSize)
  }

  /** `tlsf` keeps its headers in the space, and only a bit for each 8 bytes outside it. */
  createHeap(size: number): Heap {
    const space = this.pager.createSpace(size)
    const heap = createHeap({ space, scheme: tlsf })
    this.heaps.set(heap, space)
    return heap
  }

  disposeHeap(heap: Heap): void {
    this.heaps.get(heap)?.dispose()
    this.heaps.delete(heap)
  }

  clear(): void {
    const empty = this.pager.createSpace(MAX_BYTES)
    this.disposeSpaces()
    this.buckets = empty
  }

  close(): void {
    this.disposeSpaces()
    if (this.ownsPager) this.pager.close()
  }

  private disposeSpaces(): void {
    this.buckets.dispose()
    for (const heap of this.heaps.keys()) this.disposeHeap(heap)
  }
}
