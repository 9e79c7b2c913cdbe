/**
 * Swap as the backing of spaces: gives slots to pages.
 *
 * A page keeps its slot when it comes back, so that it can leave again unwritten while it is clean. When swap is
 * full, such slots are taken away. Dirty pages are written in batches, and move to slots that are neighbours.
 */
import { SwapError } from '../errors.ts'
import type { Frames } from '../frames.ts'
import type { Run } from '../layouts/layout.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE, type PageTable } from '../page-table.ts'
import type { Backing, Buffers } from './backing.ts'
import { Batches } from './batches.ts'
import { SlotStore } from './slot-store.ts'

const NO_RUN: Run = { first: NONE, count: 0 }

export class Swap implements Backing {
  readonly takesRoom = true
  readonly slots: SlotStore
  /**
   * Set when the disk or the quota fills before the store's size is reached. Until it is cleared, swap is taken to
   * end with the last slot that was ever written, so every page that has a place can still be read.
   */
  shortage: SwapError | undefined = undefined
  private readonly batches: Batches

  constructor(
    settings: Settings,
    private readonly frames: Frames,
    private readonly monitor: Monitor,
  ) {
    this.slots = new SlotStore(settings, frames, monitor)
    this.batches = new Batches(settings, frames)
  }

  fetch(_page: number, slot: number, into: Buffers, at: number): void {
    this.slots.read(slot, into, at)
  }

  clean(frame: number): boolean {
    if (this.cleanIfZero(frame)) return true
    if (this.shortage !== undefined) return this.writeAlone(frame, false)
    const batch = this.batches.choose(frame)
    const { first, count } = this.runFor(batch)
    const written = count > 1 && this.writeIfRoom(first, batch.slice(0, this.slots.aligned(first, count)), false)
    this.batches.record(written ? count : 1)
    return written || this.writeAlone(frame, true)
  }

  /** Makes all these frames clean, with one extent for those that have no slot. False if there is no such room. */
  cleanTogether(block: readonly number[]): boolean {
    const { frames } = this
    const dirty = block.filter((frame) => frames.dirty.has(frame) && !this.cleanIfZero(frame))
    const homeless = dirty.filter((frame) => !frames.slotted.has(frame))
    if (homeless.length > 0) {
      const first = this.slots.layout.find(homeless.length)
      if (first === NONE) return false
      // Frames that are neighbours are written where they lie.
      for (let start = 0, end = 1; start < homeless.length; start = end++) {
        while (homeless[end] === homeless[end - 1] + 1) end++
        if (!this.writeIfRoom(first + start, homeless.slice(start, end), start > 0)) return false
      }
    }
    for (const frame of dirty) if (frames.dirty.has(frame)) this.clean(frame)
    return true
  }

  /** With swap full: the page in `frame` takes the slot of `page`, which is left blank, and the frame its bytes. */
  exchange(frame: number, table: PageTable, page: number): void {
    const slot = table.slotOf(page)
    this.slots.trade(slot, frame)
    this.slots.release(slot)
    table.setSlot(page, NONE)
    this.assign(frame, slot, false)
  }

  /** Frees the slot of the page in `frame`, if it has one. */
  release(frame: number): void {
    const slot = this.frames.slotOf(frame)
    if (slot === NONE) return
    this.frames.setSlot(frame, NONE)
    this.slots.release(slot)
  }

  private cleanIfZero(frame: number): boolean {
    if (!this.frames.isZero(frame)) return false
    this.release(frame)
    this.frames.markClean(frame)
    this.monitor.zeroEvictions++
    return true
  }

  /** Slots side by side, for as much of a batch as can have them. */
  private runFor(batch: readonly number[]): Run {
    if (batch.length === 1) return NO_RUN
    let first = this.frames.slotOf(batch[0])
    if (first === NONE) first = this.slots.layout.find(1)
    let count = 0
    while (first !== NONE && count < batch.length && this.fits(batch[count], first + count)) count++
    const other = 2 * count <= batch.length ? this.slots.findRun(batch.length) : NO_RUN
    return other.count > count ? other : { first, count }
  }

  private fits(frame: number, slot: number): boolean {
    const own = this.frames.slotOf(frame)
    return own === NONE ? this.slots.layout.isFree(slot) : own === slot
  }

  /** Writes a frame to its own slot, to a free one, or to one that is taken from a page that is in memory. */
  private writeAlone(frame: number, mayGrow: boolean): boolean {
    const { frames, slots } = this
    let slot = frames.slotOf(frame)
    if (slot === NONE) slot = slots.layout.find(1)
    if (slot >= slots.end) {
      if (mayGrow && this.writeIfRoom(slot, [frame], false)) return true
      slot = NONE
    }
    if (slot === NONE) {
      const donor = frames.slotted.oldest()
      if (donor === NONE) return false
      slot = frames.slotOf(donor)
      this.release(donor)
      frames.markDirty(donor)
    }
    this.write(slot, [frame], false)
    return true
  }

  private writeIfRoom(first: number, batch: readonly number[], joined: boolean): boolean {
    try {
      this.write(first, batch, joined)
      return true
    } catch (error) {
      if (!(error instanceof SwapError && error.code === 'FULL')) throw error
      this.shortage = error
      return false
    }
  }

  /** Slots are taken only once they are written, so a failure leaves nothing to undo. */
  private write(first: number, batch: readonly number[], joined: boolean): void {
    const { tables } = this.frames
    this.slots.write(first, batch)
    for (let place = 0; place < batch.length; place++) {
      const frame = batch[place]
      this.assign(frame, first + place, place === 0 ? joined : tables[frame] === tables[batch[place - 1]])
    }
  }

  /** Records that `slot` has the bytes of the page in `frame`. */
  private assign(frame: number, slot: number, joined: boolean): void {
    const { frames, slots } = this
    const old = frames.slotOf(frame)
    if (old !== slot) {
      slots.layout.take(slot, joined)
      if (old !== NONE) slots.release(old)
      frames.setSlot(frame, slot)
    }
    frames.markClean(frame)
    this.monitor.swapOut(frames.tableOf(frame), frames.pages[frame], frame)
  }
}
