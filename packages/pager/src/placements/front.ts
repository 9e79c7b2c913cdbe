/**
 * The running space has page n in frame n, so that its pages are one run at the front of memory. What they displace
 * moves to a free frame, and to swap only when there is none.
 */
import { NONE, type PageTable } from '../page-table.ts'
import { type Parts, Placement } from './placement.ts'

export class Front extends Placement {
  private readonly spare = new Uint8Array(this.frames.pageSize)

  constructor(parts: Parts) {
    super(parts)
    this.frames.listUntouched()
  }

  covers(first: number, end: number): boolean {
    return first >= this.frames.first && end <= this.frames.end
  }

  override activate(table: PageTable): void {
    table.visit((page) => {
      const frame = table.frameOf(page)
      if (frame !== NONE && frame !== page) this.trade(frame, page)
    })
    for (const page of table.pagesInUse()) if (table.frameOf(page) === NONE) this.bring(table, page, false)
  }

  override moveToStay(frame: number): number {
    const page = this.frames.pages[frame]
    if (frame !== page) this.monitor.exclusively(() => this.trade(frame, page))
    return page
  }

  bring(table: PageTable, page: number, holds: boolean): number {
    const { frames } = this
    this.checkUnpinned(page)
    if (!frames.isFree(page) && frames.resident < frames.count) this.trade(page, frames.findFree())
    if (frames.isFree(page)) this.load(page, table, page)
    else if (!this.replace(page, table, page)) throw this.noSlot()
    if (holds) this.hold(page)
    return page
  }

  /** Moves the page in frame `from` to frame `to`, and the one there, if any, the other way. */
  private trade(from: number, to: number): void {
    const { frames, spare } = this
    this.checkUnpinned(from)
    this.checkUnpinned(to)
    const putMoved = this.lift(from)
    if (!frames.isFree(to)) {
      const putDisplaced = this.lift(to)
      spare.set(frames.bytesOf(to))
      frames.bytesOf(to).set(frames.bytesOf(from))
      frames.bytesOf(from).set(spare)
      putDisplaced(from)
    } else frames.bytesOf(to).set(frames.bytesOf(from))
    putMoved(to)
  }

  /** Takes a page out of its frame, and returns a function that puts it in another. */
  private lift(frame: number): (to: number) => void {
    const { frames } = this
    const [table, page] = [frames.tableOf(frame), frames.pages[frame]]
    const [held, dirty] = [frames.held[frame] === 1, frames.dirty.has(frame)]
    frames.detach(frame)
    return (to) => {
      frames.attach(to, table, page, held)
      if (dirty) frames.markDirty(to)
    }
  }
}
