/** What `pagePacked` knows of its pages without reading them. */
import { Chain } from '../parts/chain.ts'
import type { Layout } from '../parts/layout.ts'
import { MaxTree } from '../parts/max-tree.ts'

/** A page of a `pagePacked` heap. */
export interface PackedPage {
  /** Its address, divided by the page size. */
  page: number
  /** The largest request that it has room for. */
  largestFree: number
  /** How many live blocks lie in it, wholly or in part. */
  liveBlocks: number
}

/** What a row counts for in `footprint`: six words. */
const ROW_BYTES = 24

/**
 * The row of a page that has a header in it, and the chain of those headers. The chain's limit is the end of the
 * page, or of a large block that starts in it.
 */
export class Row extends Chain {
  /** The live blocks whose header is in the page. */
  liveBlocks = 0
  /** Whether the bytes before the first header are the end of a large block. */
  overhung = false

  constructor(
    layout: Layout,
    readonly address: number,
    readonly slot: number,
  ) {
    super(layout, address)
  }
}

export class PageTable {
  private readonly byPage = new Map<number, Row>()
  /** Rows are numbered densely, so that the table stays small wherever in the region its pages lie. */
  private readonly bySlot: (Row | undefined)[] = []
  private readonly spareSlots: number[] = []
  /** The largest free space of each row, by slot. */
  private readonly room = new MaxTree()

  constructor(
    private readonly layout: Layout,
    private readonly pageSize: number,
  ) {}

  get usedBytes(): number {
    return this.bySlot.length * ROW_BYTES
  }

  /** The row of the page in which `address` lies, if it has one. */
  rowAt(address: number): Row | undefined {
    return this.byPage.get(Math.floor(address / this.pageSize))
  }

  /** The first row from `slot` on that has room for `bytes`. */
  withRoom(slot: number, bytes: number): Row | undefined {
    const found = this.room.next(slot, bytes)
    return found < 0 ? undefined : this.bySlot[found]
  }

  roomIn(row: Row): number {
    return this.room.get(row.slot)
  }

  setRoom(row: Row, bytes: number): void {
    this.room.set(row.slot, bytes)
  }

  /** A row for the page at `address`, whose blocks tile `base`…`limit`. */
  add(address: number, base: number, limit: number): Row {
    const row = new Row(this.layout, address, this.spareSlots.pop() ?? this.bySlot.length)
    row.base = base
    row.limit = limit
    this.bySlot[row.slot] = row
    this.byPage.set(address / this.pageSize, row)
    return row
  }

  remove(row: Row): void {
    this.setRoom(row, 0)
    this.byPage.delete(row.address / this.pageSize)
    this.bySlot[row.slot] = undefined
    this.spareSlots.push(row.slot)
  }

  /** In address order. */
  rows(): Row[] {
    return [...this.byPage.values()].sort((a, b) => a.address - b.address)
  }

  describe(): PackedPage[] {
    const pages: PackedPage[] = []
    for (const row of this.rows()) {
      let page = row.address / this.pageSize
      pages.push({ page, largestFree: this.roomIn(row), liveBlocks: row.liveBlocks + Number(row.overhung) })
      while (++page < Math.floor(row.limit / this.pageSize)) pages.push({ page, largestFree: 0, liveBlocks: 1 })
    }
    return pages
  }
}
