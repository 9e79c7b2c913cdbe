/** The model tests rely on `check`, so each of its rules is broken here, in the tables that no caller can reach. */
import { describe, expect, test } from 'vitest'
import { BufferRegion } from '../../src/regions/buffer.ts'
import { allocate, deallocate } from '../../src/schemes/fast/calls.ts'
import { checkTables } from '../../src/schemes/fast/inspect.ts'
import { ownerOf } from '../../src/schemes/fast/span-map.ts'
import { State } from '../../src/schemes/fast/state.ts'
import { GAP } from '../../src/schemes/fast/strays.ts'
import {
  ABOVE,
  BACK,
  FREE_SLOTS,
  MARKS,
  OPEN_SLABS,
  SHAPE,
  SIZE,
  SLOT_TOTALS,
  VACANT,
} from '../../src/schemes/fast/table.ts'
import { QuickFitAllocator } from '../../src/schemes/quick-fit/allocator.ts'
import { refusal } from '../support/heaps.ts'

const region = () => new BufferRegion(new ArrayBuffer(1 << 20), 0, 1 << 20)

describe("fast's checker", () => {
  function open() {
    const state = new State(region(), 8)
    const [slot, single, freed] = [64, 2000, 3000, 2000].map((bytes) => allocate(state, bytes, 8))
    const stray = allocate(state, 16, 64)
    deallocate(state, freed)
    checkTables(state)
    return { state, table: state.table, slab: ownerOf(state, slot / 8), single: ownerOf(state, single / 8), stray }
  }

  test.each([
    ['spans do not tile', ({ table, single }) => table[single + SIZE]++],
    ['two vacant spans touch', ({ table, single }) => table.set([VACANT], single + SHAPE)],
    ['not on the map', ({ state }) => state.owners.fill(0)],
    ['a slab is misshapen', ({ table, slab }) => table.set([1], slab + FREE_SLOTS)],
    ['slots are miscounted', ({ table }) => table[SLOT_TOTALS + 8]++],
    ['a list is broken', ({ table, single }) => table[table[single + ABOVE] + BACK]++],
    ['is on no list', ({ table }) => table.set([0], OPEN_SLABS + 8)],
    ['a bin is marked wrongly', ({ table }) => table.fill(0, MARKS, MARKS + 32)],
    ['a mixed span is tagged wrongly', ({ state, stray }) => state.strays.tag(stray / 8, GAP)],
  ])('finds that %s', (words, damage) => {
    const heap = open()
    damage(heap)
    expect(() => checkTables(heap.state)).toThrow(refusal('CORRUPT', words))
  })
})

test.each([
  ['a stack is broken', (tables, step) => tables.push(3, step)],
  ['a free block is on no stack', (tables) => tables.filter(3, { keeps: () => false })],
  ['a cell is wrong', (tables, step) => tables.leaveRun(step + 32, step + 32)],
])("quickFit's checker finds that %s", (words, damage) => {
  const allocator = new QuickFitAllocator(region(), 16)
  const pointer = allocator.allocate(64, 16)
  allocator.check()
  damage(allocator.tables, pointer / 16)
  expect(() => allocator.check()).toThrow(refusal('CORRUPT', words))
})
