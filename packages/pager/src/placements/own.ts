/**
 * Page n of every space lives only in frame n. Of the spaces that hold a page number, all but one need a slot, so
 * room is counted in slots. With eviction by block, a page takes the rest of its block along, in and out.
 */
import { type Block, NONE, type PageTable } from '../page-table.ts'
import { type Parts, Placement } from './placement.ts'

export class OwnFrame extends Placement {
  /** By page number: how many spaces hold it. */
  private readonly holders: Int32Array
  /** The sum, over all page numbers, of the holders beyond the first. */
  private promisedSlots = 0
  private readonly tables: Parts['tables']
  /** The last block of this fault for which swap had no room, so that it is not tried again for each page. */
  private tooLarge: Block | undefined = undefined

  constructor(parts: Parts) {
    super(parts)
    this.holders = new Int32Array(this.frames.end)
    this.tables = parts.tables
    this.frames.listUntouched()
  }

  override get room(): number {
    return this.swap.slots.count - this.promisedSlots
  }

  covers(first: number, end: number): boolean {
    return first >= this.frames.first && end <= this.frames.end
  }

  override cost(table: PageTable, first: number, end: number): number {
    let cost = 0
    for (let page = first; page < end; page++) if (this.holders[page] > 0 && !this.isHeld(table, page)) cost++
    return cost
  }

  bring(table: PageTable, page: number, holds: boolean): number {
    this.tooLarge = undefined
    this.bringOne(table, page)
    if (holds) this.hold(page)
    for (const other of membersOf(table, table.blocks?.get(page))) {
      const wanted = this.isHeld(table, other) && table.frameOf(other) === NONE
      if (wanted && this.frames.pins[other] === 0) this.bringOne(table, other)
    }
    return page
  }

  protected override count(first: number, end: number, change: number): void {
    super.count(first, end, change)
    for (let page = first; page < end; page++) {
      if (this.holders[page] + Math.min(change, 0) > 0) this.promisedSlots += change
      this.holders[page] += change
    }
  }

  private bringOne(table: PageTable, page: number): void {
    const { frames } = this
    this.checkUnpinned(page)
    if (!frames.isFree(page)) this.evictBlock(page)
    if (frames.isFree(page)) this.load(page, table, page)
    else if (!this.replace(page, table, page)) {
      this.recall()
      if (!this.replace(page, table, page)) throw this.noSlot()
    }
  }

  /** Evicts the whole block that has a page in `frame`, if there is one and swap has room for it. */
  private evictBlock(frame: number): void {
    const { frames } = this
    const table = frames.tableOf(frame)
    const block = table.blocks?.get(frame)
    if (block === undefined || block === this.tooLarge) return
    const resident = membersOf(table, block).filter((page) => frames.tables[page] === table && frames.pins[page] === 0)
    if (this.swap.cleanTogether(resident)) for (const member of resident) this.evict(member)
    else this.tooLarge = block
  }

  /** Swap is full of pages whose frames are free. They come back, so that their slots can be taken. */
  private recall(): void {
    for (const table of this.tables.values()) {
      table.visit((page) => {
        if (this.frames.isFree(page) && table.slotOf(page) !== NONE) this.load(page, table, page)
      })
    }
  }
}

function membersOf(table: PageTable, block: Block | undefined): number[] {
  const pages: number[] = []
  if (block === undefined) return pages
  for (let page = block.first; page < block.end; page++) if (table.blocks?.get(page) === block) pages.push(page)
  return pages
}
