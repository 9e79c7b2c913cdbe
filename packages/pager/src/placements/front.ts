/**
 * The running space has page n in frame n, so that its pages are one run at the front of memory. What they displace
 * moves to a free frame, and to swap only when there is none.
 */
import { NONE, type PageTable } from '../page-table.ts'
import { Placement } from './placement.ts'

export class Front extends Placement {
  private readonly spare = new Uint8Array(this.frames.pageSize)

  covers(first: number, end: number): boolean {
    return first >= this.frames.first && end <= this.frames.end
  }

  override activate(table: PageTable): void {
    table.visit((page) => {
      const frame = table.frameOf(page)
      if (frame !== NONE && frame !== page) this.trade(frame, page)
    })
    table.visit((page) => {
      if (table.frameOf(page) === NONE) this.bring(table, page)
    })
  }

  override settle(frame: number): number {
    const page = this.frames.pages[frame]
    if (frame !== page) this.monitor.exclusively(() => this.trade(frame, page))
    return page
  }

  bring(table: PageTable, page: number): number {
    const { free } = this.frames
    this.checkUnpinned(page)
    if (!free.has(page) && free.size > 0) this.trade(page, free.newest())
    if (free.has(page)) this.load(page, table, page)
    else if (!this.replace(page, table, page)) throw this.full()
    return page
  }

  /** Moves the page in frame `from` to frame `to`, and the one there, if any, the other way. */
  private trade(from: number, to: number): void {
    const { frames, spare } = this
    this.checkUnpinned(from)
    this.checkUnpinned(to)
    const moved = this.lift(from)
    if (!frames.free.has(to)) {
      const displaced = this.lift(to)
      spare.set(frames.bytesOf(to))
      frames.bytesOf(to).set(frames.bytesOf(from))
      frames.bytesOf(from).set(spare)
      frames.attach(from, ...displaced)
    } else frames.bytesOf(to).set(frames.bytesOf(from))
    frames.attach(to, ...moved)
  }

  private lift(frame: number): [table: PageTable, page: number, dirty: number] {
    const { frames } = this
    const [table, page, dirty] = [frames.tableOf(frame), frames.pages[frame], frames.dirty[frame]]
    frames.detach(frame)
    return [table, page, dirty]
  }
}
