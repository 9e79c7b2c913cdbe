/** The slots of swap: which are in use, their bytes, and their checksums. */
import { SwapError } from '../errors.ts'
import type { Frames } from '../frames.ts'
import { layouts } from '../layouts/index.ts'
import type { Layout } from '../layouts/layout.ts'
import { doubled } from '../layouts/slots.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE } from '../page-table.ts'
import { memorySwap } from '../stores/memory.ts'
import { type Buffers, createBuffers } from './backing.ts'
import { Channel } from './channel.ts'
import { checksum } from './checksum.ts'

/** A page table keeps a slot plus one in 32 bits. */
const MAX_SLOTS = 2 ** 31 - 2

export class SlotStore {
  readonly count: number
  readonly layout: Layout
  private readonly pageSize: number
  private readonly channel: Channel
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
    this.count = Math.min(Math.floor(swap.size / pageSize), MAX_SLOTS)
    this.layout = new layouts[settings.swapLayout](this.count)
    const inUse = (slot: number): boolean => slot < this.count && !this.layout.isFree(slot)
    this.channel = new Channel(swap, 'swap', inUse, settings, monitor)
    this.sums = settings.checksums ? new Int32Array(64) : undefined
  }

  read(slot: number, into: Buffers, at: number): void {
    if (slot === this.shadowed) {
      into.bytes.set((this.spare as Buffers).bytes, at)
      return
    }
    this.channel.read(slot, into.bytes, at)
    if (this.sums === undefined || this.sums[slot] === checksum(into.words, at / 4, this.pageSize / 4)) return
    this.channel.forget(slot, 1)
    throw new SwapError('DAMAGED', `the page at ${slot * this.pageSize} of swap is damaged: its checksum is wrong`)
  }

  /** Writes the frames in `run` to the slots from `first` on. */
  write(first: number, run: readonly number[]): void {
    this.channel.writeFrames(first, this.frames, run)
    if (this.shadowed >= first && this.shadowed < first + run.length) this.shadowed = NONE
    if (this.sums === undefined) return
    const length = this.pageSize / 4
    while (this.sums.length < first + run.length) this.sums = doubled(this.sums)
    for (let place = 0; place < run.length; place++) {
      this.sums[first + place] = checksum(this.frames.words, run[place] * length, length)
    }
  }

  /** Trades the bytes of a slot for those of a frame. If that fails, both still read as they did. */
  trade(slot: number, frame: number): void {
    this.spare ??= createBuffers(this.pageSize)
    if (slot !== this.shadowed) {
      if (this.shadowed !== NONE) this.channel.write(this.shadowed, this.spare.bytes)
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
