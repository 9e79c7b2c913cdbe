/** The state of one space. What can be done with it is in the other files of this folder. */
import type { Backing } from '../backing/backing.ts'
import { hex, PagerError, show } from '../errors.ts'
import type { Frames } from '../frames.ts'
import { NONE, PageTable } from '../page-table.ts'
import type { SpaceOptions } from '../pager.ts'
import type { Parts, Placement } from '../placements/placement.ts'
import { Steps } from '../steps.ts'
import type { FixedPages } from './fixed-pages.ts'
import { READ, Tlb, WRITE } from './tlb.ts'

/** What a pager gives each of its spaces. */
export interface Host extends Parts {
  readonly placement: Placement
  /** The ids of disposed spaces, to be used again. */
  readonly spareIds: number[]
  /** For each live space, what `pager.close` does with it. */
  readonly closers: Map<PageTable, () => void>
}

export class AddressSpace {
  readonly pageSize: number
  readonly frames: Frames
  readonly placement: Placement
  readonly table: PageTable
  readonly tlb: Tlb
  readonly strict: boolean
  /** What is allowed on each page. */
  readonly protections = new Steps(READ | WRITE)
  /** The fixed pages that were translated. Other translations are kept with their frames. */
  translatedFixed: Set<number> | undefined = undefined
  disposed = false

  constructor(
    readonly host: Host,
    public size: number,
    backing: Backing,
    readonly fixed: FixedPages,
    { owner = 0, strict = false, onInvalidate }: SpaceOptions,
  ) {
    this.frames = host.frames
    this.placement = host.placement
    this.pageSize = host.frames.pageSize
    this.strict = strict
    this.tlb = new Tlb(host.frames.count)
    this.table = new PageTable(host.spareIds.pop() ?? host.tables.size, owner, backing, this.tlb, onInvalidate)
    host.tables.set(this.table.id, this.table)
  }

  pageOf(address: number): number {
    return Math.floor(address / this.pageSize)
  }

  /** The page after a range that ends at `address`. */
  pageAfter(address: number): number {
    return Math.ceil(address / this.pageSize)
  }

  /** The low bits of a whole number survive `&`, however large it is. */
  offsetOf(address: number): number {
    return address & (this.pageSize - 1)
  }

  restOfPage(address: number): number {
    return this.pageSize - this.offsetOf(address)
  }

  /** The frame of a page, fixed or not, or -1. */
  frameOf(page: number): number {
    const frame = this.table.frameOf(page)
    return frame === NONE ? this.fixed.frameOf(page) : frame
  }

  /** Whether a page has no frame and holds only zeros. */
  isBlank(page: number): boolean {
    return this.tlb.frameOf(page, READ) === NONE && this.table.isBlank(page) && this.fixed.frameOf(page) === NONE
  }

  nameOf(page: number): string {
    return `the page at ${hex(page * this.pageSize)}`
  }

  checkOpen(): void {
    if (this.disposed) throw new PagerError('CLOSED', 'the space is disposed, or its pager is closed')
  }

  checkRange(address: number, length: number): void {
    if (Number.isInteger(address) && Number.isInteger(length) && address >= 0 && length >= 0) {
      if (address + length <= this.size) return
      throw new RangeError(`${length} bytes at ${address} lie outside a space of ${this.size} bytes`)
    }
    throw new RangeError(`${show(length)} bytes at ${show(address)}: both must be whole numbers, 0 or more`)
  }

  /** Throws unless `need` is allowed on every page from `first` up to `end`. */
  checkAccess(first: number, end: number, need: number): void {
    const { protections } = this
    const { committed } = this.table
    this.checkOpen()
    for (let page = first; page < end; page = protections.endOf(page, end)) {
      if ((protections.at(page) & need) === 0) throw this.denial(page, need)
    }
    for (let page = first; this.strict && page < end; ) {
      if (committed.at(page) === 1) page = committed.endOf(page, end)
      else if (this.fixed.frameOf(page) !== NONE) page++
      else throw new PagerError('UNMAPPED', `${this.nameOf(page)} is not committed, and the space is strict`)
    }
  }

  private denial(page: number, need: number): PagerError {
    const cause = this.protections.at(page) === READ ? 'is read-only' : 'is protected'
    return new PagerError('PROTECTED', `cannot ${need === READ ? 'read' : 'write'} ${this.nameOf(page)}: it ${cause}`)
  }
}
