/** An allocator for memory that JavaScript cannot touch, such as a GPU buffer or a file. It deals in numbers alone. */
import { alignUp } from './align.ts'
import { checkAlignment, checkSize } from './arguments.ts'
import { HeapError, show } from './errors.ts'
import type { HeapStats } from './heap.ts'
import { type Range, Ranges } from './offsets/ranges.ts'
import { checkOptionNames, checkRange } from './options.ts'

/** What `allocate` gives when there is no room. 0 is an offset like any other. */
export const NO_OFFSET = -1

/** With this bound, an offset plus a size or an alignment is still exact. */
const MAX_SIZE = 2 ** 52

export interface OffsetAllocator {
  readonly size: number
  /** The offset of a new block, a multiple of `alignment`; or `NO_OFFSET`. The padding before it stays free. */
  allocate(bytes: number, alignment?: number): number
  /** `NO_OFFSET` is a no-op; any other number that starts no live block is refused. */
  free(offset: number): void
  sizeOf(offset: number): number
  /** Adds free offsets at the end, up to a new `size`. */
  grow(size: number): void
  /** How to slide every block down, each keeping its alignment. Nothing changes until the plan's `commit`. */
  planDefragmentation(): DefragmentationPlan
  stats(): Omit<HeapStats, 'footprint' | 'peakFootprint'>
  /** Every range, live or free, in order. */
  blocks(): { offset: number; size: number; free: boolean }[]
  /** Throws a `HeapError` with the code `CORRUPT` on a broken invariant. */
  check(): void
}

export interface DefragmentationPlan {
  /** To be made in this order. A block's new place may overlap its old one, but no block that has yet to move. */
  readonly moves: readonly { from: number; to: number; size: number }[]
  /** Records that the blocks have moved. Refused if the allocator has changed since the plan was made. */
  commit(): void
}

/** `align`, 1 by default, is the least alignment of every block. */
export function createOffsetAllocator(options: { size: number; align?: number }): OffsetAllocator {
  checkOptionNames('createOffsetAllocator', options, ['size', 'align'])
  const { size, align = 1 } = options
  checkRange('createOffsetAllocator', 'size', size, 0, MAX_SIZE)
  checkAlignment('createOffsetAllocator', align)
  return new Offsets(size, align)
}

class Offsets implements OffsetAllocator {
  private ranges = new Ranges()
  private changes = 0

  constructor(
    size: number,
    private readonly align: number,
  ) {
    this.grow(size)
  }

  get size(): number {
    return this.ranges.size
  }

  allocate(bytes: number, alignment = this.align): number {
    checkSize('allocate', bytes)
    if (alignment !== this.align) checkAlignment('allocate', alignment)
    const size = bytes || 1
    const multiple = Math.min(Math.max(alignment, this.align), MAX_SIZE)
    const range = size <= this.size ? this.ranges.find(size, multiple) : undefined
    if (range === undefined) return NO_OFFSET
    this.changes++
    return this.ranges.occupy(range, size, multiple)
  }

  free(offset: number): void {
    if (offset === NO_OFFSET) return
    this.ranges.release(this.blockAt('free', offset))
    this.changes++
  }

  sizeOf(offset: number): number {
    return this.blockAt('sizeOf', offset).size
  }

  grow(size: number): void {
    checkRange('grow', 'size', size, this.size, MAX_SIZE)
    if (size > this.size) this.ranges.extend(size - this.size)
  }

  planDefragmentation(): DefragmentationPlan {
    const { changes } = this
    const blocks = [...this.ranges.inOrder()].filter((range) => !range.free)
    let end = 0
    const places = blocks.map(({ offset, size, alignment }) => {
      const to = alignUp(end, alignment)
      end = to + size
      return { from: offset, to, size }
    })
    const commit = (): void => {
      if (this.changes !== changes) {
        throw new HeapError('INVALID_ARGUMENT', 'commit: blocks have changed since the plan was made. Plan again')
      }
      this.ranges = packed(blocks, this.size)
      this.changes++
    }
    return { moves: places.filter(({ from, to }) => from !== to), commit }
  }

  stats(): ReturnType<OffsetAllocator['stats']> {
    let [freeBytes, largestFree] = [0, 0]
    for (const { free, size } of this.ranges.inOrder()) {
      if (!free) continue
      freeBytes += size
      largestFree = Math.max(largestFree, size)
    }
    return { liveBlocks: this.ranges.live.size, liveBytes: this.size - freeBytes, freeBytes, largestFree }
  }

  blocks(): ReturnType<OffsetAllocator['blocks']> {
    return Array.from(this.ranges.inOrder(), ({ offset, size, free }) => ({ offset, size, free }))
  }

  check(): void {
    this.ranges.check()
  }

  private blockAt(call: string, offset: number): Range {
    const block = this.ranges.live.get(offset)
    if (block !== undefined) return block
    throw new HeapError('INVALID_POINTER', `${call}: ${show(offset)} is not the offset of a live block`)
  }
}

function packed(blocks: Range[], total: number): Ranges {
  const ranges = new Ranges()
  for (const { size, alignment } of blocks) {
    ranges.occupy(ranges.extend(alignUp(ranges.size, alignment) + size - ranges.size), size, alignment)
  }
  if (total > ranges.size) ranges.extend(total - ranges.size)
  return ranges
}
