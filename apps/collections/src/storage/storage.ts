import type { Heap, Memory } from '@mem/allocator'

/** The size of a bucket, unless a pager's pages are smaller. A slot has ten bits for the word that an entry starts at. */
export const BUCKET_SIZE = 4096

/** Where a table keeps its bytes: numbered buckets, and heaps. Bucket 0 is there from the start, and holds zeros. */
export interface Storage {
  readonly bucketSize: number
  /** A bucket lies in one page. So once a write to it has succeeded, nothing fails until another page is touched. */
  memoryOf(bucket: number): Memory
  addressOf(bucket: number): number
  /** Comes before a bucket's first write. Numbers are taken in order, or used again. It may replace a memory. */
  acquire(bucket: number): void
  release(bucket: number): void
  createHeap(size: number): Heap
  disposeHeap(heap: Heap): void
  /** Goes back to how it started. It does no I/O. */
  clear(): void
  close(): void
}
