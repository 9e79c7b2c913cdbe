/** Storage in `ArrayBuffer`s, which the garbage collector neither scans nor counts against its heap. */
import { createHeap, FlatMemory, type Heap, tlsf } from '@mem/allocator'
import { BUCKET_SIZE, type Storage } from './storage.ts'

const SEGMENT_SHIFT = 8
const SEGMENT_BUCKETS = 1 << SEGMENT_SHIFT

const segmentOf = (buckets: number): FlatMemory => new FlatMemory(new ArrayBuffer(buckets * BUCKET_SIZE))

export class RamStorage implements Storage {
  readonly bucketSize = BUCKET_SIZE
  /** The first grows by doubling, so that a small collection is small. The others never move. */
  private segments = [segmentOf(1)]
  memory = this.segments[0]

  open(bucket: number): number {
    this.memory = this.segments[bucket >> SEGMENT_SHIFT]
    return (bucket & (SEGMENT_BUCKETS - 1)) * BUCKET_SIZE
  }

  acquire(bucket: number): void {
    const { segments } = this
    if (bucket >> SEGMENT_SHIFT === segments.length) segments.push(segmentOf(SEGMENT_BUCKETS))
    else if (bucket < SEGMENT_BUCKETS && bucket * BUCKET_SIZE === segments[0].byteLength) {
      const grown = segmentOf(2 * bucket)
      grown.write(0, new Uint8Array(segments[0].buffer))
      segments[0] = grown
    }
  }

  release(): void {}

  createHeap(size: number): Heap {
    return createHeap({ size, scheme: tlsf })
  }

  disposeHeap(): void {}

  clear(): void {
    this.memory = segmentOf(1)
    this.segments = [this.memory]
  }

  close(): void {}
}
