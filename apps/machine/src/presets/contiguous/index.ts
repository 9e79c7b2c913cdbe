/** A thread holds one run of pages from the start of the user region, which is in the first user frames while it runs. */
import { doublyLinked } from '@mem/allocator'
import { MB, pageOf, pagesFor } from '../../pages.ts'
import { sizeOf } from '../../ram.ts'
import { PagedRam } from '../parts/paged-ram.ts'
import { PrivateSpace, privateSpaces } from '../parts/private-space.ts'
import { UserRegion } from '../parts/user-region.ts'
import type { Preset } from '../preset.ts'
import { PageRecords } from './page-records.ts'

export const contiguous: Preset = {
  name: 'contiguous',
  summary: "Each switch brings the new thread's pages to the first frames, as one run",
  memory: 8 * MB,
  swap: 16 * MB,
  scheme: doublyLinked,
  eviction: { because: "the pages that leave are those in the way of the running thread's" },
  build(settings) {
    const ram = new PagedRam(settings, {
      placement: 'front',
      reserved: { frames: PageRecords.framesFor(sizeOf(settings.memory)), seen: false },
      onFrameChange: (frame, owner, page) => records.move(frame, owner, page),
    })
    const records: PageRecords = new PageRecords(ram.bytes)
    const region = new UserRegion(ram, settings.scheme)
    return privateSpaces(region, doublyLinked, (thread) => new ContiguousSpace(region, thread, records))
  },
}

/** A page that the heap releases goes back only once every page after it has. */
class ContiguousSpace extends PrivateSpace {
  /** By page number: 1 if the page is held only because a later one is. */
  private readonly idle: Uint8Array

  constructor(
    region: UserRegion,
    thread: number,
    private readonly records: PageRecords,
  ) {
    super(region, thread)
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

  enter(): void {
    this.region.ram.pager.activate(this.space)
  }

  override dispose(): void {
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
