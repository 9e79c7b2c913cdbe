/** The calls of `pagePacked`. Each reads what it needs, then writes headers, and only then changes the table. */
import { alignDown, alignUp } from '../../align.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import { NONE } from '../parts/layout.ts'
import { pageSizeOf } from '../parts/pages.ts'
import { UndoLog } from '../parts/undo-log.ts'
import { type Fields, WordLayout } from '../parts/word-layout.ts'
import { checkPages, walkBlocks } from './inspect.ts'
import { PageSupply } from './page-supply.ts'
import { PageTable, type Row } from './page-table.ts'

export const HEADER: Fields = { used: 4, size: 8, pages: 4, next: 8 }

export class PackedAllocator implements Allocator {
  readonly pageSize: number
  readonly layout: WordLayout
  readonly table: PageTable
  readonly supply: PageSupply
  private readonly log: UndoLog

  constructor(
    readonly region: Region,
    private readonly align: number,
  ) {
    this.pageSize = pageSizeOf(region)
    this.layout = new WordLayout(HEADER, align, this.pageSize)
    this.table = new PageTable(this.layout, this.pageSize)
    this.supply = new PageSupply(region, this.pageSize)
    this.log = new UndoLog(region)
  }

  get footprint(): number {
    return this.supply.usedBytes + this.table.usedBytes
  }

  allocate(bytes: number, alignment: number): number {
    this.log.begin()
    // Pages with room at any alignment are tried first, so that the gaps before aligned blocks are not searched.
    const roomy = alignment > this.align ? bytes + alignment + this.layout.smallest : bytes
    const pointer = this.allocateInHeld(bytes, alignment, roomy) || this.allocateInFresh(bytes, alignment)
    return pointer === NULL && roomy > bytes ? this.allocateInHeld(bytes, alignment, bytes) : pointer
  }

  deallocate(pointer: number): boolean {
    const row = this.locate(pointer)
    if (row === undefined) return false
    const { memory } = this.log
    const start = this.layout.startOf(pointer)
    const stop = start + row.read(memory, start)
    row.verify(memory, start, stop - start, alignUp(stop, this.pageSize))
    const pageEnd = row.address + this.pageSize
    const from = this.freeFrom(row, start)
    const to = Math.min(row.endOfFree(memory, stop), pageEnd)
    const emptied = row.liveBlocks === 1 && !row.overhung
    // The page in which a large block ends, if blocks follow it there.
    const tail = stop > pageEnd && stop % this.pageSize !== 0 ? this.table.rowAt(stop) : undefined
    const keptTail = tail?.liveBlocks ? tail : undefined
    const tailFrom = keptTail ? this.layout.firstFrom(keptTail.address) : 0
    const tailTo = keptTail ? keptTail.endOfFree(memory, stop) : 0
    // What is too short for a header joins the block after it, once that is freed.
    const tailFits = tailTo - tailFrom >= this.layout.smallest
    this.write(from, from, from, emptied ? from : to, tailFrom, tailFits ? tailTo : tailFrom)

    row.liveBlocks--
    if (stop > pageEnd) row.limit = pageEnd
    if (emptied) this.table.remove(row)
    else this.noteFree(row, from, to)
    if (keptTail) keptTail.overhung = false
    else if (tail) this.table.remove(tail)
    if (keptTail && tailFits) this.noteFree(keptTail, tailFrom, tailTo)
    this.supply.release(emptied ? row.address : pageEnd, keptTail?.address ?? alignUp(stop, this.pageSize))
    return true
  }

  sizeOf(pointer: number): number {
    const row = this.locate(pointer)
    const start = this.layout.startOf(pointer)
    return row === undefined ? -1 : start + row.read(this.log.memory, start) - pointer
  }

  /** A small block is resized within its page. A large one stays as it is, while it needs all of its pages. */
  resize(pointer: number, bytes: number): boolean {
    const row = this.locate(pointer) as Row
    const { memory } = this.log
    const start = this.layout.startOf(pointer)
    const stop = start + row.read(memory, start)
    const end = pointer + bytes
    if (stop > row.address + this.pageSize) return end <= stop && end > alignDown(stop - 1, this.pageSize)
    const to = row.endOfFree(memory, stop)
    if (end > to) return false
    this.occupy(row, start, to, pointer, bytes, this.roomBesides(row, row.base, stop))
    return true
  }

  blocks(): Iterable<Block> {
    return walkBlocks(this, this.log.begin())
  }

  check(): void {
    checkPages(this, this.log.begin())
  }

  /** Tries the pages with at least `room`. */
  private allocateInHeld(bytes: number, alignment: number, room: number): number {
    const { table, layout } = this
    const { memory } = this.log
    for (let row = table.withRoom(0, room); row !== undefined; row = table.withRoom(row.slot + 1, room)) {
      const firstFree = row.firstFit(memory, row.base, 1)
      for (let address = firstFree; address !== NONE; ) {
        const to = row.endOfFree(memory, address)
        const pointer = layout.place(address, bytes, alignment)
        if (pointer + bytes <= to) {
          this.occupy(row, address, to, pointer, bytes, this.roomBesides(row, firstFree, address))
          row.liveBlocks++
          return pointer
        }
        address = row.firstFit(memory, to, bytes)
      }
    }
    return NULL
  }

  private allocateInFresh(bytes: number, alignment: number): number {
    const { layout, pageSize, supply, table } = this
    const size = alignUp(alignUp(layout.longestHeader, alignment) + bytes, pageSize)
    const run = supply.acquire(size)
    if (run < 0) return NULL
    this.log.acquired(run, run + size)
    const pointer = alignUp(run + layout.longestHeader, alignment)
    const start = layout.startOf(pointer)
    const firstPage = alignDown(start, pageSize)
    const end = alignUp(pointer + bytes, pageSize)
    const stop = this.stopIn(end, pointer, bytes)
    const bottom = layout.firstFrom(firstPage)
    const from = start - bottom < layout.smallest ? start : bottom
    this.write(from, start, stop, end)

    supply.keep(run, size)
    const lastPage = end - pageSize
    const head = table.add(firstPage, from, lastPage === firstPage ? end : stop)
    head.liveBlocks = 1
    if (from < start) this.noteFree(head, from, start)
    if (stop < end) {
      const tail = lastPage === firstPage ? head : table.add(lastPage, stop, end)
      tail.overhung = tail !== head
      this.noteFree(tail, stop, end)
    }
    // An alignment larger than a page leaves spare pages at both ends.
    supply.release(run, firstPage)
    supply.release(end, run + size)
    return pointer
  }

  /** Puts a live block in `from`…`to`, within one page. `otherRoom` is the largest free space elsewhere in it. */
  private occupy(row: Row, from: number, to: number, pointer: number, bytes: number, otherRoom: number): void {
    const { layout } = this
    const start = layout.startOf(pointer)
    const stop = this.stopIn(to, pointer, bytes)
    this.write(from, start, stop, to)
    this.table.setRoom(row, Math.max(otherRoom, layout.capacity(from, start - from), layout.capacity(stop, to - stop)))
  }

  private stopIn(to: number, pointer: number, bytes: number): number {
    const stop = this.layout.stopOf(pointer, bytes)
    return to - stop < this.layout.smallest ? to : stop
  }

  /** The largest free space in a page from the block `from` on, leaving out the block at `excluded`. */
  private roomBesides(row: Row, from: number, excluded: number): number {
    let room = 0
    for (let address = from; address < row.limit; ) {
      const size = row.read(this.log.memory, address)
      if (size < 0 && address !== excluded) room = Math.max(room, this.layout.capacity(address, -size))
      address += Math.abs(size)
    }
    return room
  }

  /** Where the free space will start that the block at `start` leaves. */
  private freeFrom(row: Row, start: number): number {
    const before = row.passed
    const from = before !== NONE && row.endOfFree(this.log.memory, before) === start ? before : start
    return from === row.base && !row.overhung ? this.layout.firstFrom(row.address) : from
  }

  private noteFree(row: Row, from: number, to: number): void {
    row.base = Math.min(row.base, from)
    this.table.setRoom(row, Math.max(this.table.roomIn(row), this.layout.capacity(from, to - from)))
  }

  /** The row that holds the header of the live block at `pointer`, if there is such a block. */
  private locate(pointer: number): Row | undefined {
    const memory = this.log.begin()
    const start = this.layout.startOf(pointer)
    const row = this.table.rowAt(start)
    if (row === undefined || start < row.base) return undefined
    return row.blockBefore(memory, start + 1) === start && row.read(memory, start) > 0 ? row : undefined
  }

  /** Writes, all or nothing, the headers of free, live and free neighbours, and of a free block elsewhere. */
  private write(from: number, start: number, stop: number, to: number, otherFrom = 0, otherTo = 0): void {
    const { log } = this
    try {
      this.writeHeader(from, start, true)
      this.writeHeader(start, stop, false)
      this.writeHeader(stop, to, true)
      this.writeHeader(otherFrom, otherTo, true)
    } catch (error) {
      log.abort()
      throw error
    }
    log.commit()
  }

  private writeHeader(address: number, end: number, free: boolean): void {
    if (address < end) this.layout.write(this.log, address, end - address, free, end % this.pageSize === 0 ? NONE : end)
  }
}
