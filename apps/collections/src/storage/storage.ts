import type { FlatMemory, Heap } from '@mem/allocator'
import type { Access } from '@mem/pager'

/** The size of a bucket, unless a pager's pages are smaller. A slot has ten bits for the word that an entry starts at. */
export const BUCKET_SIZE = 4096

/** Where a table keeps its bytes: numbered buckets, and heaps. Bucket 0 is there from the start, and holds zeros. */
export interface Storage {
  readonly bucketSize: number
  /** A second result of `open`: the memory that the bucket is in. */
  readonly memory: FlatMemory
  /**
   * Brings a bucket into RAM, and returns its address in `memory`. That is good until anything else is touched: another
   * bucket, a heap, or whatever shares the pager. Until then, no use of the bucket can fail.
   */
  open(bucket: number, access: Access): number
  /** Comes before a bucket is first opened. Numbers are taken in order, or used again. */
  acquire(bucket: number): void
  release(bucket: number): void
  createHeap(size: number): Heap
  disposeHeap(heap: Heap): void
  /** Goes back to how it started. It does no I/O. */
  clear(): void
  close(): void
}
