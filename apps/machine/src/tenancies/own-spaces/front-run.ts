import type { PageRecords } from '../../hardware/page-records.ts'
import { pageOf, pagesFor } from '../../pages.ts'
import { Holding, type UserRegion } from './holding.ts'

/**
 * Holds one run of pages from the start of the user region, which is in the first user frames while the thread runs.
 * A page that the heap releases goes back only once every page after it has.
 */
export class FrontRun extends Holding {
  /** By page number: 1 if the page is held only because a later one is. */
  private readonly idle: Uint8Array

  constructor(
    region: UserRegion,
    owner: number,
    private readonly records: PageRecords,
  ) {
    super(region, owner)
    this.idle = new Uint8Array(region.end)
  }

  private get top(): number {
    return this.region.first + this.pages
  }

  override acquire(address: number, bytes: number): boolean {
    if (address < this.start || address + bytes > this.end) return false
    const end = pagesFor(address + bytes)
    if (end > this.top && !this.grow(end)) return false
    this.idle.fill(0, pageOf(address), end)
    return true
  }

  override release(address: number, bytes: number): void {
    this.idle.fill(1, pagesFor(address), Math.min(pageOf(address + bytes), this.top))
    let top = this.top
    while (top > this.region.first && this.idle[top - 1]) top--
    this.shrink(top)
  }

  protected override enter(): void {
    this.region.paging.pager.activate(this.space)
  }

  protected override dispose(): void {
    super.dispose()
    this.records.forget(this.owner)
  }

  private grow(end: number): boolean {
    const top = this.top
    if (!this.take(top, end)) return false
    this.idle.fill(1, top, end)
    this.records.resize(this.owner, this.pages)
    try {
      this.enter()
    } catch (error) {
      this.shrink(top)
      throw error
    }
    return true
  }

  private shrink(top: number): void {
    this.give(top, this.top)
    this.records.resize(this.owner, this.pages)
  }
}
