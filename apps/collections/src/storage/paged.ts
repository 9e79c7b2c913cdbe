/** Storage in a pager: one space for the buckets, and one for each heap. */
import { createHeap, FlatMemory, type Heap, tlsf } from '@mem/allocator'
import type { Access, Pager, Space } from '@mem/pager'
import { BUCKET_SIZE, type Storage } from './storage.ts'

/** The largest space. */
export const MAX_BYTES = 2 ** 40

/** What a bucket that has never been written reads as. */
const ZEROS = /* @__PURE__ */ new FlatMemory(new ArrayBuffer(BUCKET_SIZE))

/** A collection that is dropped without `close` would otherwise keep its file, or its pages of a pager. */
const unclosed = /* @__PURE__ */ new FinalizationRegistry<Storage>((storage) => {
  try {
    storage.close()
  } catch {
    // There is no caller to tell.
  }
})

export class PagedStorage implements Storage {
  readonly bucketSize: number
  memory = ZEROS
  /** The buffer that holds the pager's frames, and where they start in it. */
  private frames = ZEROS
  private origin = 0
  private buckets: Space
  /** By page, where one holds several buckets: how many of them are in use. */
  private inUse = [1]
  private readonly heaps = new Map<Heap, Space>()

  constructor(
    private readonly pager: Pager,
    private readonly ownsPager: boolean,
  ) {
    this.bucketSize = Math.min(pager.pageSize, BUCKET_SIZE)
    this.buckets = pager.createSpace(MAX_BYTES)
  }

  /** Closes it once `owner` has been collected. */
  closeAfter(owner: object): void {
    unclosed.register(owner, this, this)
  }

  open(bucket: number, access: Access): number {
    const address = bucket * this.bucketSize
    const at = this.buckets.translate(address, access)
    if (at < 0) {
      this.memory = ZEROS
      return 0
    }
    if (this.frames === ZEROS) {
      this.findFrames(address)
      return this.open(bucket, access)
    }
    this.memory = this.frames
    return this.origin + at
  }

  /** Opening it for a write finds room, or throws. */
  acquire(bucket: number): void {
    const page = this.pageOf(bucket)
    if (this.pager.pageSize > this.bucketSize) this.inUse[page] = (this.inUse[page] ?? 0) + 1
  }

  release(bucket: number): void {
    const { pageSize } = this.pager
    const page = this.pageOf(bucket)
    if (pageSize === this.bucketSize || --this.inUse[page] === 0) this.buckets.discard(page * pageSize, pageSize)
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
    this.inUse = [1]
  }

  close(): void {
    unclosed.unregister(this)
    this.disposeSpaces()
    if (this.ownsPager) this.pager.close()
  }

  private pageOf(bucket: number): number {
    return Math.floor((bucket * this.bucketSize) / this.pager.pageSize)
  }

  /** A pinned page is the one window that a pager gives on its memory. */
  private findFrames(address: number): void {
    const page = this.buckets.pin(address, 'read-only')
    this.origin = page.bytes.byteOffset - this.buckets.translate(page.address, 'read-only')
    this.frames = new FlatMemory(page.bytes.buffer)
    page.unpin()
  }

  private disposeSpaces(): void {
    this.buckets.dispose()
    for (const heap of this.heaps.keys()) this.disposeHeap(heap)
  }
}
