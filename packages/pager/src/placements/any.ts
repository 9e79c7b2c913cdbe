/** Any page in any frame: a free one if there is any, else the one that the eviction policy chooses. */
import { refuse } from '../arguments.ts'
import { PagerError, show } from '../errors.ts'
import { NONE, type PageTable } from '../page-table.ts'
import type { Evictor } from '../policy.ts'
import { type Parts, Placement } from './placement.ts'

/** A test of a frame, by the policy's numbering, which starts at the first paged frame. */
type Evictable = (index: number) => boolean

export class AnyFrame extends Placement {
  private readonly evictor: Evictor
  private readonly policy: string
  private readonly unpinned: Evictable
  private readonly needsNoSlot: Evictable

  constructor(parts: Parts) {
    super(parts)
    const { eviction } = parts.settings
    const { first, end, count, referenced, pins, dirty, tables } = this.frames
    const evictor = eviction.create(count, referenced.subarray(first, end))
    for (const method of ['load', 'victim', 'remove'] as const) {
      if (typeof evictor?.[method] !== 'function') refuse('createPager', `the eviction policy lacks ${method}()`)
    }
    this.evictor = evictor
    this.policy = eviction.name
    // V8 makes a function that is assigned straight to a property in the old heap, where it would keep a pager long.
    const hit = (frame: number) => evictor.hit?.(frame - first)
    const unpinned = (index: number) => pins[first + index] === 0 && tables[first + index] !== undefined
    const needsNoSlot = (index: number) =>
      unpinned(index) && !(dirty.has(first + index) && tables[first + index]?.backing.takesRoom)
    if (evictor.hit) this.hit = hit
    this.unpinned = unpinned
    this.needsNoSlot = needsNoSlot
  }

  /** While there is room, some frame is free or can be freed. */
  override get lendsFrames(): boolean {
    return this.room > 0 && this.swap.shortage === undefined
  }

  covers(): boolean {
    return true
  }

  bring(table: PageTable, page: number, holds: boolean): number {
    let frame = this.frames.findFree()
    if (frame !== NONE) this.load(frame, table, page)
    else {
      frame = this.replaceVictim(table, page)
      this.frames.translations?.sample()
    }
    if (holds) this.hold(frame)
    return frame
  }

  private replaceVictim(table: PageTable, page: number): number {
    const { frames } = this
    if (frames.pinned === frames.count) {
      throw new PagerError('PINNED', `all ${frames.count} frames are pinned, so no other page can come in`)
    }
    let frame = this.victim(table, page, this.unpinned)
    if (this.replace(frame, table, page)) return frame
    // Swap is full, and the page leaves no slot behind.
    for (let index = 0; !this.needsNoSlot(index); index++) if (index === frames.count) throw this.noSlot()
    frame = this.victim(table, page, this.needsNoSlot)
    this.replace(frame, table, page)
    return frame
  }

  protected override occupy(frame: number, table: PageTable, page: number, held: boolean): void {
    super.occupy(frame, table, page, held)
    this.frames.translations?.load(frame, table, page)
    this.evictor.load(frame - this.frames.first, table.keyOf(page))
  }

  protected override vacate(frame: number, evicted: boolean): void {
    super.vacate(frame, evicted)
    this.evictor.remove(frame - this.frames.first, evicted)
  }

  private victim(table: PageTable, page: number, evictable: Evictable): number {
    const index = this.evictor.victim(table.keyOf(page), evictable)
    if (Number.isInteger(index) && evictable(index)) return this.frames.first + index
    throw new PagerError(
      'BAD_POLICY',
      `the eviction policy ${this.policy} chose ${show(index)}, which is not evictable`,
    )
  }
}
