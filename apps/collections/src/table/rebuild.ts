/**
 * Compacts, splits and merges buckets, one at a time, so no call pauses for long. Each is worked out in images. What
 * makes it take effect is one write of a bucket and then the directory, so a store that fails leaves all as it was.
 */
import { SwapError } from '@mem/pager'
import { swapErrorCode } from '../errors.ts'
import type { Storage } from '../storage/storage.ts'
import { type BucketLayout, entryOf, SLOTS } from './bucket.ts'
import { type Directory, POSITION_BITS, positionOf, spanOf } from './directory.ts'
import type { Hasher } from './hash.ts'
import { Image } from './image.ts'

/** A bucket that compacting would leave fuller than this is split, or it would soon be compacted again. */
const SPLIT_ABOVE = 7 / 8
/** Two buckets that were split from one are merged when neither is fuller than this. */
export const MERGE_AT = 1 / 4

export class Rebuilder {
  private readonly source: Image
  private readonly low: Image
  private readonly high: Image

  constructor(
    private readonly layout: BucketLayout,
    private readonly storage: Storage,
    private readonly directory: Directory,
    private readonly hasher: Hasher,
  ) {
    this.source = new Image(layout, storage)
    this.low = new Image(layout, storage)
    this.high = new Image(layout, storage)
  }

  /** Takes one step towards room for an entry in the bucket at `position`. */
  makeRoom(position: number, entrySize: number): void {
    const { source, low } = this
    const bucket = this.directory.bucketAt(position)
    source.load(bucket)
    const fullness = this.layout.fullness(source.memory, 0, entrySize)
    if (fullness > SPLIT_ABOVE) {
      try {
        this.split(position, bucket)
        return
      } catch (error) {
        if (fullness > 1 || swapErrorCode(error) !== 'FULL') throw error
      }
    }
    low.reset(source.depth)
    this.distribute(source, 0)
    low.store(bucket)
  }

  /** Merges for as long as it can. It never throws a `SwapError`, as the table is whole without it. */
  shrink(position: number): void {
    try {
      while (this.merge(position));
    } catch (error) {
      if (swapErrorCode(error) === undefined) throw error
    }
  }

  private split(position: number, bucket: number): void {
    const { source, low, high, directory } = this
    const depth = source.depth + 1
    if (depth > POSITION_BITS) throw new SwapError('FULL', 'the collection has reached its greatest size')
    directory.deepen(depth)
    low.reset(depth)
    high.reset(depth)
    this.distribute(source, spanOf(depth))
    const added = directory.takeNumber()
    try {
      this.storage.acquire(added)
      high.store(added)
      low.store(bucket)
    } catch (error) {
      this.release(added)
      throw error
    }
    directory.assign(position | spanOf(depth), depth, added)
  }

  private merge(position: number): boolean {
    const { source, low, high, directory, layout } = this
    const bucket = directory.bucketAt(position)
    source.load(bucket)
    const { depth } = source
    if (depth === 0 || layout.fullness(source.memory, 0, 0) > MERGE_AT) return false
    const sibling = directory.bucketAt(position ^ spanOf(depth))
    high.load(sibling)
    if (high.depth !== depth || layout.fullness(high.memory, 0, 0) > MERGE_AT) return false
    low.reset(depth - 1)
    this.distribute(source, 0)
    this.distribute(high, 0)
    const kept = Math.min(bucket, sibling)
    low.store(kept)
    directory.assign(position, depth - 1, kept)
    this.release(Math.max(bucket, sibling))
    return true
  }

  /** Copies each live entry to `high` if its position has `bit`, and to `low` if not. */
  private distribute(from: Image, bit: number): void {
    const { hasher, low, high } = this
    for (let slotOffset = SLOTS; slotOffset < this.layout.slotsEnd; slotOffset += 2) {
      const entry = entryOf(from.memory.getUint16(slotOffset, true))
      if (entry === 0) continue
      const target = positionOf(from.hashAt(entry, hasher)) & bit ? high : low
      target.add(from, entry, hasher.extra)
    }
  }

  private release(bucket: number): void {
    this.storage.release(bucket)
    this.directory.returnNumber(bucket)
  }
}
