/** The slots of swap: which are in use, their bytes, and their checksums. */
import { SwapError } from '../errors.ts'
import type { Frames } from '../frames.ts'
import { layouts } from '../layouts/index.ts'
import type { Layout, Run } from '../layouts/layout.ts'
import { doubled } from '../layouts/slots.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE } from '../page-table.ts'
import { memorySwap } from '../stores/memory.ts'
import { type Buffers, createBuffers } from './backing.ts'
import { checksum } from './checksum.ts'
import { Device } from './device.ts'

/** A page table keeps a slot plus one in 32 bits. */
const MAX_SLOTS = 2 ** 31 - 2
/** To find slots side by side, the store may grow to this many times the slots in use. */
const MOST_GROWTH = 2.5
/** A search for slots side by side looks at this many, and is not made unless this share of them is free. */
const SEARCH_SLOTS = 128
const LEAST_FREE = 0.125

export class SlotStore {
  readonly count: number
  readonly layout: Layout
  /** Every slot below this one has been written, and none above. */
  end = 0
  /** Where the next search for a run of slots starts. */
  private hand = 0
  private readonly pageSize: number
  private readonly cluster: number
  private readonly device: Device
  private sums: Int32Array | undefined
  /** The slot whose true bytes are in `spare`, because a write that failed may have torn it. */
  private shadowed = NONE
  private spare: Buffers | undefined = undefined

  constructor(
    settings: Settings,
    private readonly frames: Frames,
    monitor: Monitor,
  ) {
    const { swap = memorySwap({ size: 0 }), pageSize } = settings
    this.pageSize = pageSize
    this.cluster = settings.writeCluster
    this.count = Math.min(Math.floor(swap.size / pageSize), MAX_SLOTS)
    this.layout = new layouts[settings.swapLayout](this.count)
    const inUse = (slot: number): boolean => slot < this.count && !this.layout.isFree(slot)
    this.device = new Device(swap, 'swap', inUse, settings, monitor)
    this.sums = settings.checksums ? new Int32Array(64) : undefined
  }

  read(slot: number, into: Buffers, at: number): void {
    if (slot === this.shadowed) {
      into.bytes.set((this.spare as Buffers).bytes, at)
      return
    }
    this.device.read(slot, into, at)
    if (this.sums === undefined || this.sums[slot] === checksum(into.words, at / 4, this.pageSize / 4)) return
    this.device.forget(slot, 1)
    throw new SwapError('DAMAGED', `the page at ${slot * this.pageSize} of swap is damaged: its checksum is wrong`)
  }

  /** Writes the frames in `batch` to the slots from `first` on. */
  write(first: number, batch: readonly number[]): void {
    this.device.writeFrames(first, this.frames, batch)
    this.end = Math.max(this.end, first + batch.length)
    if (this.shadowed >= first && this.shadowed < first + batch.length) this.shadowed = NONE
    if (this.sums === undefined) return
    const length = this.pageSize / 4
    while (this.sums.length < first + batch.length) this.sums = doubled(this.sums)
    for (let place = 0; place < batch.length; place++) {
      this.sums[first + place] = checksum(this.frames.words, batch[place] * length, length)
    }
  }

  /**
   * Up to `wanted` free slots side by side, in bounded time. Searches go round the store, so that each part has had
   * the longest time to empty when its turn comes.
   */
  findRun(wanted: number): Run {
    const { end, layout } = this
    const growth = Math.min(wanted, this.count - end, Math.floor(MOST_GROWTH * (layout.used + wanted)) - end)
    const best = { first: end, count: Math.max(0, growth) }
    if (end - layout.used <= LEAST_FREE * end) return best
    if (this.hand >= end) this.hand = 0
    const stop = this.hand + SEARCH_SLOTS
    let slot = this.hand
    for (let length = 0; slot < end && length < wanted && (slot < stop || length > 0); slot++) {
      length = layout.isFree(slot) ? length + 1 : 0
      if (length <= best.count && length < wanted) continue
      best.first = slot + 1 - length
      best.count = length
    }
    this.hand = best.first < end ? best.first + best.count : slot
    return best
  }

  /**
   * How many of the `count` slots from `first` to write. The store grows by aligned clusters: Linux caches a file in
   * the aligned pieces of its first writes, and finds a page sooner among a few large ones.
   */
  aligned(first: number, count: number): number {
    return first + count > this.end ? Math.min(count, this.cluster - (first % this.cluster)) : count
  }

  /** Trades the bytes of a slot for those of a frame. If that fails, both still read as they did. */
  trade(slot: number, frame: number): void {
    this.spare ??= createBuffers(this.pageSize)
    if (slot !== this.shadowed) {
      if (this.shadowed !== NONE) this.device.write(this.shadowed, this.spare.bytes)
      this.shadowed = NONE
      this.read(slot, this.spare, 0)
      this.shadowed = slot
    }
    this.write(slot, [frame])
    this.frames.bytes.set(this.spare.bytes, frame * this.pageSize)
  }

  release(slot: number): void {
    if (slot === this.shadowed) this.shadowed = NONE
    this.layout.release(slot)
  }
}
