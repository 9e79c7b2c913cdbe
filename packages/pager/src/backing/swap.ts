/**
 * Swap as the backing of spaces: gives slots to pages.
 *
 * A page keeps its slot when it comes back, so that it can leave again unwritten while it is clean, and so that
 * pages that were written in order stay in order. When swap is full, such slots are taken away.
 */
import type { Frames } from '../frames.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE, type PageTable } from '../page-table.ts'
import type { Backing, Buffers } from './backing.ts'
import { SlotStore } from './slot-store.ts'
import { Streams } from './streams.ts'

export class Swap implements Backing {
  readonly takesRoom = true
  readonly slots: SlotStore
  private readonly streams: Streams

  constructor(
    settings: Settings,
    private readonly frames: Frames,
    private readonly monitor: Monitor,
  ) {
    this.slots = new SlotStore(settings, frames, monitor)
    this.streams = new Streams(settings.writeCluster)
  }

  isBlank(table: PageTable, page: number): boolean {
    return table.slotOf(page) === NONE
  }

  fetch(table: PageTable, page: number, into: Buffers, at: number): void {
    this.slots.read(table.slotOf(page), into, at)
  }

  clean(frame: number): boolean {
    if (this.cleanIfZero(frame)) return true
    const { frames, streams } = this
    const table = frames.tableOf(frame)
    const page = frames.pages[frame]
    const slot = frames.slotted.has(frame) ? table.slotOf(page) : this.findSlot()
    if (slot === NONE) return false
    const stream = streams.at(table.keyOf(page))
    const run = [frame]
    const most = streams.appetite(stream)
    while (run.length < most && this.canFollow(table, page + run.length, slot + run.length)) {
      run.push(table.frameOf(page + run.length))
    }
    this.writeRun(slot, run, false)
    streams.record(stream, table.keyOf(page), run.length)
    return true
  }

  /** Makes all these frames clean, with one extent for those that have no slot. False if there is no such room. */
  cleanTogether(block: readonly number[]): boolean {
    const { frames } = this
    const dirty = block.filter((frame) => frames.dirty[frame] && !this.cleanIfZero(frame))
    const homeless = dirty.filter((frame) => !frames.slotted.has(frame))
    if (homeless.length > 0) {
      const first = this.slots.layout.find(homeless.length)
      if (first === NONE) return false
      // Frames that are neighbours are written where they lie.
      for (let start = 0, end = 1; start < homeless.length; start = end++) {
        while (homeless[end] === homeless[end - 1] + 1) end++
        this.writeRun(first + start, homeless.slice(start, end), start > 0)
      }
    }
    for (const frame of dirty) if (frames.dirty[frame]) this.clean(frame)
    return true
  }

  /** With swap full: the page in `frame` takes the slot of `page`, and the frame takes its bytes. */
  exchange(frame: number, table: PageTable, page: number): void {
    const slot = table.slotOf(page)
    this.slots.trade(slot, frame)
    this.release(table, page)
    this.assign(frame, slot, false)
  }

  /** Frees the slot of `page`, if it has one. */
  release(table: PageTable, page: number): void {
    const slot = table.slotOf(page)
    if (slot === NONE) return
    const frame = table.frameOf(page)
    if (frame !== NONE) this.frames.slotted.remove(frame)
    table.setSlot(page, NONE)
    this.slots.release(slot)
  }

  private cleanIfZero(frame: number): boolean {
    const { frames } = this
    if (!frames.isZero(frame)) return false
    this.release(frames.tableOf(frame), frames.pages[frame])
    frames.markClean(frame)
    this.monitor.zeroEvictions++
    return true
  }

  /** A free slot or, failing that, one that is taken from a page that is in memory. */
  private findSlot(): number {
    const { frames, slots } = this
    if (slots.layout.used === slots.count && frames.slotted.size > 0) {
      const frame = frames.slotted.oldest()
      this.release(frames.tableOf(frame), frames.pages[frame])
      frames.dirty[frame] = 1
    }
    return slots.layout.find(1)
  }

  /** Whether `page` needs writing, and can go to `slot`. */
  private canFollow(table: PageTable, page: number, slot: number): boolean {
    const { frames } = this
    const frame = table.frameOf(page)
    if (frame === NONE || !frames.dirty[frame] || frames.pins[frame] > 0) return false
    const fits = frames.slotted.has(frame) ? table.slotOf(page) === slot : this.slots.layout.isFree(slot)
    return fits && !frames.isZero(frame)
  }

  /** Slots are taken only once they are written, so a failure leaves nothing to undo. */
  private writeRun(first: number, run: readonly number[], joined: boolean): void {
    this.slots.write(first, run)
    for (let place = 0; place < run.length; place++) this.assign(run[place], first + place, joined || place > 0)
  }

  /** Records that `slot` has the bytes of the page in `frame`. */
  private assign(frame: number, slot: number, joined: boolean): void {
    const { frames } = this
    const table = frames.tableOf(frame)
    if (!frames.slotted.has(frame)) {
      this.slots.layout.take(slot, joined)
      table.setSlot(frames.pages[frame], slot)
      frames.slotted.push(frame)
    }
    frames.markClean(frame)
    this.monitor.swapOut(table, frames.pages[frame], frame)
  }
}
