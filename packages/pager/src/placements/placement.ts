/**
 * A placement decides which frame a page may use, and so how many pages can be held. This is what they share: the
 * count of held pages, and the steps of which a fault is made.
 *
 * Room is claimed when a page is first written or committed, never during a fault. Each placement grants only what
 * it can always bring in, so a fault on a held page fails only if the store does.
 */
import type { Swap } from '../backing/swap.ts'
import { hex, PagerError, SwapError } from '../errors.ts'
import type { Frames } from '../frames.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { HELD, NONE, type PageTable } from '../page-table.ts'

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

  /** Puts a page that has no frame into one, and returns it. */
  abstract bring(table: PageTable, page: number): number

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

  /** The room that it takes to hold those of these pages that are not held yet. */
  cost(table: PageTable, first: number, end: number): number {
    if (end === first + 1) return table.flagsOf(first) & HELD ? 0 : 1
    let cost = end - first
    table.visit((page) => (cost -= table.flagsOf(page) & HELD), first, end)
    return cost
  }

  /** Gives a page new flags, and counts it in or out if they change whether it is held. */
  setFlags(table: PageTable, page: number, flags: number): void {
    const change = (flags & HELD) - (table.flagsOf(page) & HELD)
    table.setFlags(page, flags)
    if (change !== 0) this.count(page, change)
  }

  /** Brings a space to where it runs. */
  activate(_table: PageTable): void {}

  /** Moves a page that is about to be pinned to the frame in which it can stay, and returns that. */
  settle(frame: number): number {
    return frame
  }

  /** Gives back all that a page has. It does no I/O. */
  discard(table: PageTable, page: number): void {
    this.swap.release(table, page)
    const frame = table.frameOf(page)
    if (frame !== NONE) this.vacate(frame, false)
    this.setFlags(table, page, 0)
    table.blocks?.delete(page)
  }

  protected count(_page: number, change: number): void {
    this.held += change
  }

  protected occupy(frame: number, table: PageTable, page: number, dirty: number): void {
    this.frames.attach(frame, table, page, dirty)
  }

  protected vacate(frame: number, _evicted: boolean): void {
    this.frames.detach(frame)
  }

  /** Fills a free frame with `page`. */
  protected load(frame: number, table: PageTable, page: number): void {
    const { frames } = this
    const at = frame * frames.pageSize
    const blank = table.backing.isBlank(table, page)
    if (blank) frames.bytes.fill(0, at, at + frames.pageSize)
    else table.backing.fetch(table, page, frames, at)
    this.occupy(frame, table, page, 0)
    if (!blank) this.monitor.swapIn(table, page, frame)
  }

  /** Frees a frame that is clean. A page of zeros that is not committed is no longer held. */
  protected evict(frame: number): void {
    const table = this.frames.tableOf(frame)
    const page = this.frames.pages[frame]
    if (table.flagsOf(page) === HELD && table.slotOf(page) === NONE) this.setFlags(table, page, 0)
    this.vacate(frame, true)
    this.monitor.evictions++
  }

  /** Puts `page` in the place of the one in `frame`. False, with nothing moved, if that one has nowhere to go. */
  protected replace(frame: number, table: PageTable, page: number): boolean {
    const { frames } = this
    if (!frames.dirty[frame] || frames.tableOf(frame).backing.clean(frame)) {
      this.evict(frame)
      this.load(frame, table, page)
      return true
    }
    if (table.slotOf(page) === NONE) return false
    this.swap.exchange(frame, table, page)
    this.evict(frame)
    this.occupy(frame, table, page, 1)
    this.monitor.swapIn(table, page, frame)
    return true
  }

  protected checkUnpinned(frame: number): void {
    const { pins, pages, pageSize } = this.frames
    if (pins[frame] === 0) return
    throw new PagerError('PINNED', `the page at ${hex(pages[frame] * pageSize)} must leave its frame, but is pinned`)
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
}
