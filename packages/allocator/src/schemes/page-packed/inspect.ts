/** Reads the pages of `pagePacked` from end to end: to list the blocks, and to verify them. */
import { alignUp } from '../../align.ts'
import { invariant } from '../../errors.ts'
import type { Block } from '../../heap.ts'
import type { Memory } from '../../memory.ts'
import type { Region } from '../../region.ts'
import { blockOf } from '../parts/layout.ts'
import type { WordLayout } from '../parts/word-layout.ts'
import type { PageSupply } from './page-supply.ts'
import type { PageTable, Row } from './page-table.ts'

interface Books {
  readonly region: Region
  readonly pageSize: number
  readonly layout: WordLayout
  readonly table: PageTable
  readonly supply: PageSupply
}

function* blocksIn(row: Row, memory: Memory): Generator<Block> {
  for (let address = row.base; address < row.limit; ) {
    const block = blockOf(row.layout, address, row.read(memory, address))
    yield block
    address += block.size
  }
}

/** Pages that are not held are free blocks with no header, unless the region shares them out among heaps. */
export function* walkBlocks(allocator: Books, memory: Memory): Generator<Block> {
  const { layout, table, supply, region, pageSize } = allocator
  function* vacant(address: number, end: number): Generator<Block> {
    const pointer = layout.pointerOf(layout.firstFrom(address))
    if (region.acquireRun || pointer >= end) return
    yield { address, size: end - address, pointer, usableSize: end - pointer, free: true, headerSize: 0 }
  }
  let heldTo = supply.start
  for (const row of table.rows()) {
    yield* vacant(heldTo, row.address)
    yield* blocksIn(row, memory)
    heldTo = alignUp(row.limit, pageSize)
  }
  yield* vacant(heldTo, supply.end)
}

export function checkPages({ table, pageSize }: Books, memory: Memory): void {
  let reached = 0
  for (const row of table.rows()) {
    const expect = (condition: boolean, broken: string): void => invariant(condition, broken, row.address)
    const overhung = reached % pageSize !== 0
    expect(row.overhung === overhung && (!overhung || row.base === reached), 'a large block ends in the wrong place')
    let liveBlocks = 0
    let room = 0
    let afterFree = false
    for (const { address, size, usableSize, free } of blocksIn(row, memory)) {
      row.verify(memory, address, free ? -size : size, alignUp(address + size, pageSize))
      expect(!(free && afterFree), 'two free blocks are adjacent')
      expect(!free || address + size <= row.address + pageSize, 'a free block passes the end of its page')
      if (free) room = Math.max(room, usableSize)
      else liveBlocks++
      afterFree = free
    }
    expect(liveBlocks > 0 || overhung, 'an empty page is held')
    expect(liveBlocks === row.liveBlocks && room === table.roomIn(row), 'a page disagrees with its row')
    reached = row.limit
  }
  invariant(reached % pageSize === 0, 'the last page of a large block has no row', reached)
}
