/**
 * A placement decides which frame a page may use, and so how many pages can be held. This is what they share: the
 * count of held pages, and the steps of which a fault is made.
 *
 * Room is claimed when a page is first written, pinned or committed. Each placement grants only what it can always
 * bring in, so a fault on a held page fails only if the store does.
 */
import type { Swap } from '../backing/swap.ts'
import { hex, PagerError, SwapError } from '../errors.ts'
import type { Frames } from '../frames.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE, type PageTable } from '../page-table.ts'

/** The parts of a pager that a placement works with. */
export interface Parts {
  readonly settings: Settings
  readonly monitor: Monitor
  readonly frames: Frames
  readonly swap: Swap
  /** The tables of the live spaces, by id. */
  readonly tables: Map<number, PageTable>
}

export abstract class Placement {
  /** How many pages are held, in all spaces. */
  held = 0
  /** To be called on each hit, if it is there. */
  hit: ((frame: number) => void) | undefined = undefined
  protected readonly frames: Frames
  protected readonly swap: Swap
  protected readonly monitor: Monitor

  constructor({ frames, swap, monitor }: Parts) {
    this.frames = frames
    this.swap = swap
    this.monitor = monitor
  }

  /** Puts a page that has no frame into one, holds it if `holds`, and returns the frame. */
  abstract bring(table: PageTable, page: number, holds: boolean): number

  /** Whether the pages from `first` up to `end` have frames that they may use. */
  abstract covers(first: number, end: number): boolean

  /** Whether a blank page that is not held gets a frame when it is read. */
  get lendsFrames(): boolean {
    return false
  }

  /** How much can still be held, in the unit of `cost`. */
  get room(): number {
    return this.frames.count + this.swap.slots.count - this.held
  }

  isHeld(table: PageTable, page: number): boolean {
    const frame = table.frameOf(page)
    return frame === NONE ? table.slotOf(page) !== NONE || table.isCommitted(page) : this.frames.held[frame] === 1
  }

  /** The room that it takes to hold those of these pages that are not held yet. */
  cost(table: PageTable, first: number, end: number): number {
    if (end === first + 1) return this.isHeld(table, first) ? 0 : 1
    let cost = 0
    for (const [from, to] of table.committed.runsOf(0, first, end)) {
      cost += to - from
      table.visit((page) => (cost -= this.isHeld(table, page) ? 1 : 0), from, to)
    }
    return cost
  }

  /** Counts in the page in `frame`. There must be room. */
  hold(frame: number): void {
    const { held, pages } = this.frames
    if (held[frame] === 0) this.count(pages[frame], pages[frame] + 1, 1)
    held[frame] = 1
  }

  /** Counts out the page in `frame`, unless it needs its room. */
  unholdIfEmpty(frame: number): void {
    const { frames } = this
    if (frames.held[frame] === 0 || frames.slotted.has(frame)) return
    const table = frames.tableOf(frame)
    const page = frames.pages[frame]
    if ((frames.dirty.has(frame) && table.backing.takesRoom) || table.isCommitted(page)) return
    frames.held[frame] = 0
    this.count(page, page + 1, -1)
  }

  /** There must be room. It takes no time for pages that are blank. */
  commit(table: PageTable, first: number, end: number): void {
    const takeOver = (page: number): void => {
      if (this.isHeld(table, page)) this.count(page, page + 1, -1)
      else this.frames.held[table.frameOf(page)] = 1
    }
    for (const [from, to] of table.committed.runsOf(0, first, end)) {
      table.visit(takeOver, from, to)
      this.count(from, to, 1)
      table.committed.set(from, to, 1)
    }
  }

  /** Gives back all that these pages have. It does no I/O, and takes no time for pages that are blank. */
  discard(table: PageTable, first: number, end: number): void {
    table.visit((page) => this.makeBlank(table, page), first, end)
    for (const [from, to] of table.committed.runsOf(1, first, end)) {
      this.count(from, to, -1)
      table.committed.set(from, to, 0)
    }
    for (let page = first; table.blocks && page < Math.min(end, this.frames.end); page++) table.blocks.delete(page)
  }

  /** Brings a space to where it runs. */
  activate(_table: PageTable): void {}

  /** Moves a page that is about to be pinned to the frame in which it can stay, and returns that. */
  moveToStay(frame: number): number {
    return frame
  }

  /** The error for a page that cannot be held. */
  full(): SwapError {
    const { count, pageSize } = this.frames
    const slots = this.swap.slots.count
    const memory = `memory (${count * pageSize} bytes)`
    return new SwapError(
      'FULL',
      slots > 0 ? `${memory} and swap (${slots * pageSize} bytes) are full` : `${memory} is full, and there is no swap`,
    )
  }

  /** The error for a victim that has nowhere to go. */
  protected noSlot(): SwapError {
    return this.swap.shortage ?? this.full()
  }

  /** Counts the pages from `first` up to `end` in, with a `change` of 1, or out, with -1. */
  protected count(first: number, end: number, change: number): void {
    this.held += change * (end - first)
  }

  protected occupy(frame: number, table: PageTable, page: number, held: boolean): void {
    this.frames.attach(frame, table, page, held)
  }

  protected vacate(frame: number, _evicted: boolean): void {
    this.frames.detach(frame)
  }

  /** Fills a free frame with `page`. */
  protected load(frame: number, table: PageTable, page: number): void {
    const { frames } = this
    const at = frame * frames.pageSize
    const slot = table.slotOf(page)
    const blank = slot === NONE && table.backing.takesRoom
    if (blank) frames.bytes.fill(0, at, at + frames.pageSize)
    else table.backing.fetch(page, slot, frames, at)
    this.occupy(frame, table, page, slot !== NONE || table.isCommitted(page))
    if (!blank) this.monitor.swapIn(table, page, frame)
  }

  /** Frees a frame that is clean. */
  protected evict(frame: number): void {
    this.unholdIfEmpty(frame)
    this.frames.tableOf(frame).backing.evicted?.(this.frames.pages[frame])
    this.vacate(frame, true)
    this.monitor.evictions++
  }

  /** Puts `page` in the place of the one in `frame`. False, with nothing moved, if that one has nowhere to go. */
  protected replace(frame: number, table: PageTable, page: number): boolean {
    const { frames, swap } = this
    // A page that leaves no slot behind may need the store to grow, and the disk may have room again by now.
    if (swap.shortage !== undefined && table.slotOf(page) === NONE) swap.shortage = undefined
    if (!frames.dirty.has(frame) || frames.tableOf(frame).backing.clean(frame)) {
      this.evict(frame)
      this.load(frame, table, page)
      return true
    }
    if (table.slotOf(page) === NONE) return false
    // The exchange overwrites the frame.
    frames.invalidate(frame)
    swap.exchange(frame, table, page)
    this.evict(frame)
    this.occupy(frame, table, page, true)
    frames.markDirty(frame)
    this.monitor.swapIn(table, page, frame)
    return true
  }

  protected checkUnpinned(frame: number): void {
    const { pins, pages, pageSize } = this.frames
    if (pins[frame] === 0) return
    throw new PagerError('PINNED', `the page at ${hex(pages[frame] * pageSize)} must leave its frame, but is pinned`)
  }

  private makeBlank(table: PageTable, page: number): void {
    const frame = table.frameOf(page)
    if (this.isHeld(table, page) && !table.isCommitted(page)) this.count(page, page + 1, -1)
    if (frame === NONE) {
      this.swap.slots.release(table.slotOf(page))
      table.setSlot(page, NONE)
    } else {
      this.swap.release(frame)
      this.vacate(frame, false)
    }
  }
}
