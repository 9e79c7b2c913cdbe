/** The slow path: decides whether an access is allowed, claims room for it, and has its page brought in. */
import type { Backing } from '../backing/backing.ts'
import { hex, PagerError } from '../errors.ts'
import { COMMITTED, HELD, NONE, PageTable } from '../page-table.ts'
import type { Parts, Placement } from '../placements/placement.ts'
import { READ, WRITE } from './accessors.ts'
import type { FixedPages } from './fixed-pages.ts'
import { Protections } from './protections.ts'
import { Ranges } from './ranges.ts'

/** What a pager gives each of its spaces. */
export interface Host extends Parts {
  readonly placement: Placement
  /** The ids of disposed spaces, to be used again. */
  readonly spareIds: number[]
}

export interface Plan {
  readonly size: number
  readonly owner: number
  readonly strict: boolean
  readonly backing: Backing
  readonly fixed: FixedPages
  readonly onInvalidate?: ((page: number) => void) | undefined
}

export abstract class Faults extends Ranges {
  readonly table: PageTable
  protected readonly protections = new Protections()
  protected readonly fixed: FixedPages
  protected disposed = false
  /** The pages that were translated, and are still good. */
  protected readonly translated = new Set<number>()
  private readonly onInvalidate: Plan['onInvalidate']
  private readonly strict: boolean

  constructor(
    protected readonly host: Host,
    { size, owner, strict, backing, fixed, onInvalidate }: Plan,
  ) {
    super(size, host.frames, host.placement.hit)
    this.strict = strict
    this.fixed = fixed
    this.onInvalidate = onInvalidate
    this.table = new PageTable(host.spareIds.pop() ?? host.tables.size, owner, backing, this)
    host.tables.set(this.table.id, this.table)
  }

  override forget(page: number): void {
    super.forget(page)
    if (this.translated.delete(page)) this.onInvalidate?.(page)
  }

  checkOpen(): void {
    if (this.disposed) throw new PagerError('CLOSED', 'the space is disposed, or its pager is closed')
  }

  protected resolve(page: number, need: number): number {
    const { table, frames, host } = this
    this.checkAccess(page, page + 1, need)
    host.monitor.checkIdle()
    let frame = this.fixed.frameOf(page)
    if (frame !== NONE) {
      this.remember(page, frame, READ | WRITE, false)
      return frame
    }
    const claims = need === WRITE && table.backing.takesRoom
    frame = table.frameOf(page)
    if (frame !== NONE) {
      if (claims) this.hold(page)
      frames.referenced[frame] = 1
      this.hit?.(frame)
    } else if (claims) frame = this.whileHeld(page, () => this.fault(page))
    else if (table.flagsOf(page) & HELD || !table.backing.takesRoom || host.placement.lendsFrames) {
      frame = this.fault(page)
    } else return NONE
    if (need === WRITE) frames.dirty[frame] = 1
    const allowed = this.protections.at(page) & (frames.dirty[frame] ? READ | WRITE : READ)
    this.remember(page, frame, allowed, this.hit !== undefined)
    return frame
  }

  protected checkAccess(first: number, end: number, need: number): void {
    this.checkOpen()
    const denied = this.protections.firstDenied(first, end, need)
    if (denied < end) {
      const cause = this.protections.at(denied) === READ ? 'is read-only' : 'is protected'
      throw new PagerError(
        'PROTECTED',
        `cannot ${need === READ ? 'read' : 'write'} ${this.nameOf(denied)}: it ${cause}`,
      )
    }
    for (let page = first; this.strict && page < end; page++) {
      if (this.table.flagsOf(page) & COMMITTED || this.fixed.frameOf(page) !== NONE) continue
      throw new PagerError('UNMAPPED', `${this.nameOf(page)} is not committed, and the space is strict`)
    }
  }

  protected isBlank(page: number): boolean {
    return this.frameOf(page) === NONE && this.table.backing.isBlank(this.table, page)
  }

  protected settle(frame: number): number {
    return this.frames.tables[frame] === undefined ? frame : this.host.placement.settle(frame)
  }

  protected frameOf(page: number): number {
    const frame = this.table.frameOf(page)
    return frame === NONE ? this.fixed.frameOf(page) : frame
  }

  protected nameOf(page: number): string {
    return `the page at ${hex(page * this.pageSize)}`
  }

  /** Holds a page for `work`, and lets it go again if that fails before the page is in memory. */
  protected whileHeld(page: number, work: () => number): number {
    const flags = this.table.flagsOf(page)
    this.hold(page)
    try {
      return work()
    } catch (error) {
      if (this.table.frameOf(page) === NONE) this.host.placement.setFlags(this.table, page, flags)
      throw error
    }
  }

  private hold(page: number): void {
    const { placement } = this.host
    if (this.table.flagsOf(page) & HELD) return
    if (!placement.covers(page, page + 1)) {
      throw new PagerError('UNMAPPED', `${this.nameOf(page)} needs frame ${page}, and there is no such paged frame`)
    }
    if (placement.cost(this.table, page, page + 1) > placement.room) throw placement.full()
    placement.setFlags(this.table, page, HELD)
  }

  private fault(page: number): number {
    const { placement, monitor } = this.host
    return monitor.exclusively(() => {
      const frame = placement.bring(this.table, page)
      monitor.fault(this.table, page, frame)
      return frame
    })
  }
}
