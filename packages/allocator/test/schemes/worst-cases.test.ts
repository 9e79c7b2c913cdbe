/** Patterns that make a heap spread, fill its tables, or take quadratic time. */
import { describe, expect, test } from 'vitest'
import {
  createHeap,
  createOffsetAllocator,
  createSharedHeap,
  fast,
  NO_OFFSET,
  NULL,
  quickFit,
  tlsf,
} from '../../src/index.ts'
import { exhaust, refusal } from '../support/heaps.ts'

const MIB = 2 ** 20

function freeEach(heap, pointers, isFreed) {
  for (const [index, pointer] of pointers.entries()) if (isFreed(index)) heap.free(pointer)
}

/** The footprint after, for each size in turn, all but one block in `kept` are freed. */
function afterShiftingSizes(scheme, sizes, kept) {
  const heap = createHeap({ size: 256 * MIB, scheme })
  for (const bytes of sizes) freeEach(heap, exhaust(heap, bytes, MIB / 4 / bytes), (index) => index % kept !== 0)
  heap.check()
  return heap.stats().peakFootprint
}

const RISING = Array.from({ length: 63 }, (_, index) => 16 + 8 * index)

describe.each([fast, quickFit])('$name', (scheme) => {
  test.each([
    ['rise', RISING, 16],
    ['fall', RISING.toReversed(), 16],
    ['rise, and more are kept', RISING, 4],
    ['are large', RISING.map((bytes) => 20 * bytes), 16],
  ])('needs at most twice what tlsf does where the sizes %s', (_, sizes, kept) => {
    expect(afterShiftingSizes(scheme, sizes, kept)).toBeLessThan(2 * afterShiftingSizes(tlsf, sizes, kept))
  })

  test.each([16, 48])('refuses a request at no cost in memory, among blocks of %i', (bytes) => {
    const heap = createHeap({ size: 2 * MIB, scheme })
    freeEach(heap, exhaust(heap, bytes, (1.9 * MIB) / bytes), (index) => index % 32 === 0)
    const { footprint } = heap.stats()
    for (let round = 0; round < 100; round++) expect(heap.malloc(MIB)).toBe(NULL)
    expect(heap.stats().footprint).toBe(footprint)
  })

  test.each([
    [16, 16],
    [32, 8],
    [64, 16],
    [512, 8],
  ])('keeps its tables within a quarter of a heap filled by alignedAlloc(%i, %i)', (alignment, bytes) => {
    const heap = createHeap({ size: MIB, scheme })
    const pointers = []
    for (
      let pointer = heap.alignedAlloc(alignment, bytes);
      pointer !== NULL;
      pointer = heap.alignedAlloc(alignment, bytes)
    ) {
      pointers.push(pointer)
    }
    expect(pointers.length).toBeGreaterThan((0.99 * MIB) / alignment)
    freeEach(heap, pointers, (index) => index % 2 === 0)
    heap.check()
    expect(heap.stats().peakFootprint).toBeLessThan(1.25 * MIB)
  })

  test('gives every hole of a full heap to another size, with small tables', () => {
    const heap = createHeap({ size: MIB, scheme })
    const pointers = exhaust(heap, 16).sort((one, other) => one - other)
    freeEach(heap, pointers, (index) => index % 4 < 2)
    expect(exhaust(heap, 32).length).toBeGreaterThanOrEqual(Math.floor(pointers.length / 4))
    heap.check()
    expect(heap.stats().peakFootprint).toBeLessThan(1.25 * MIB)
  })

  test('does not creep as the sizes of a long-lived heap shift', () => {
    const heap = createHeap({ size: 256 * MIB, scheme })
    for (let bytes = 16; bytes < MIB; bytes = Math.ceil(bytes * 1.2))
      freeEach(heap, exhaust(heap, bytes, MIB / bytes), () => true)
    expect(heap.stats().peakFootprint).toBeLessThan(3 * MIB)
  })
})

describe("fast's singles that wait to be merged", () => {
  function open() {
    const heap = createHeap({ size: 64 * 1024 })
    const [kept, first, second] = [1024, 20_000, 30_000].map((bytes) => heap.malloc(bytes))
    heap.free(first)
    heap.free(second)
    return { heap, kept, first, second }
  }

  test('are not live', () => {
    const { heap, first, second } = open()
    for (const pointer of [first, second]) {
      for (const call of ['free', 'usableSize', 'realloc']) {
        expect(() => heap[call](pointer, 8)).toThrow(refusal('INVALID_POINTER'))
      }
    }
    expect(heap.stats().liveBlocks).toBe(1)
  })

  test.each([
    ['their own sizes', ({ heap, first, second }) => [heap.malloc(30_000) + heap.malloc(20_000), first + second]],
    ['a larger request', ({ heap, first }) => [heap.malloc(60_000), first]],
    ['an aligned request', ({ heap }) => [heap.alignedAlloc(2048, 60_000), 2048]],
    ['a neighbour that grows', ({ heap, kept }) => [heap.realloc(kept, 60_000), kept]],
  ])('serve %s', (_, call) => {
    const opened = open()
    const [actual, expected] = call(opened)
    expect(actual).toBe(expected)
    opened.heap.check()
  })
})

describe('holes that are a little too short are not passed over again and again', () => {
  const HOLES = 50_000

  /** Leaves a full heap with holes of 1,048 bytes, behind as many of 1,024. A walk for each would time out. */
  function riddle({ malloc, free }, none, [short, long]) {
    const holes = [long, short].flatMap((bytes) => Array.from({ length: HOLES }, () => [malloc(bytes), malloc(520)][0]))
    for (const bytes of [MIB, 4096, 520, 8]) while (malloc(bytes) !== none);
    for (const hole of holes) free(hole)
    return new Set(holes.slice(0, HOLES))
  }

  const SIZE = HOLES * 3200
  const ofOffsets = (offsets) => ({ malloc: (bytes) => offsets.allocate(bytes), free: (at) => offsets.free(at) })
  const ofHeap = (heap) => ({ malloc: (bytes) => heap.malloc(bytes), free: (pointer) => heap.free(pointer) })

  test.each([
    ['fast', () => ofHeap(createHeap({ size: SIZE })), NULL, [1024, 1048]],
    ['a shared heap', () => ofHeap(createSharedHeap({ size: SIZE })), NULL, [1016, 1032]],
    ['an offset allocator', () => ofOffsets(createOffsetAllocator({ size: SIZE })), NO_OFFSET, [1024, 1048]],
  ])('in %s', (_, open, none, sizes) => {
    const heap = open()
    const holes = riddle(heap, none, sizes)
    for (let hole = 0; hole < HOLES; hole++) holes.delete(heap.malloc(sizes[1]))
    expect([holes.size, heap.malloc(sizes[1])]).toEqual([0, none])
  })
})
