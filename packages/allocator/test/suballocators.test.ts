import { describe, expect, test } from 'vitest'
import { compact, createArena, createHeap, createPool, NULL } from '../src/index.ts'
import { exhaust, refusal } from './support/heaps.ts'
import { Random } from './support/random.ts'

describe('an arena', () => {
  test('bumps, aligns, and goes back to a mark', () => {
    const arena = createArena({ start: 64, size: 256 })
    expect([arena.malloc(3), arena.malloc(0), arena.malloc(1, 1)]).toEqual([64, 72, 73])
    const mark = arena.mark()
    expect([arena.malloc(100, 128), arena.malloc(89), arena.malloc(88), arena.malloc(0)]).toEqual([
      128,
      NULL,
      232,
      NULL,
    ])
    arena.reset(mark)
    expect([arena.used, arena.malloc(8)]).toEqual([10, 80])
    arena.reset()
    expect(() => arena.reset(mark)).toThrow(refusal('INVALID_ARGUMENT', 'no mark'))
    expect(() => arena.malloc(-1)).toThrow(refusal('INVALID_SIZE'))
    expect(() => arena.malloc(1, 3)).toThrow(refusal('INVALID_ALIGNMENT'))
  })
})

describe('a pool', () => {
  test('agrees with a set of live blocks, above 2 GiB too', () => {
    const start = 2 ** 31 + 16
    const pool = createPool({ start, blockSize: 20, count: 50 })
    const random = new Random(1)
    const live = new Set()
    for (let step = 0; step < 5000; step++) {
      const address = start - 24 + 12 * random.below(104)
      if (step % 1000 === 999) {
        pool.reset()
        live.clear()
      } else if (random.below(3) === 0) {
        const pointer = pool.malloc()
        expect(pointer === NULL).toBe(live.size === 50)
        if (pointer === NULL) continue
        expect([live.has(pointer), (pointer - start) % 24, pointer + 20 <= start + 1200]).toEqual([false, 0, true])
        live.add(pointer)
      } else if (live.delete(address)) pool.free(address)
      else expect(() => pool.free(address)).toThrow(refusal('INVALID_POINTER'))
      expect(pool.liveBlocks).toBe(live.size)
    }
  })
})

describe.each([
  ['an arena', (place) => createArena({ size: 640, align: 64, ...place })],
  ['a pool', (place) => createPool({ blockSize: 64, count: 10, align: 64, ...place })],
])('%s', (_, create) => {
  test('lives inside one block of a heap, until it is disposed of', () => {
    const heap = createHeap({ size: 4096, scheme: compact })
    const inner = create({ heap })
    const [block] = [...heap.blocks()].filter(({ free }) => !free)
    expect(exhaust(inner, 64)).toEqual(Array.from({ length: 10 }, (_, index) => block.pointer + 64 * index))
    expect(block.pointer % 64).toBe(0)
    inner[Symbol.dispose]()
    inner.dispose()
    expect(heap.stats().liveBlocks).toBe(0)
    expect(() => inner.malloc(1)).toThrow(refusal('DISPOSED'))
  })

  test('is refused a place that cannot work', () => {
    expect(() => create({ heap: createHeap({ size: 100 }) })).toThrow(refusal('OUT_OF_MEMORY'))
    for (const place of [
      {},
      { start: 0 },
      { start: 65 },
      { start: 2 ** 32 - 64 },
      { heap: {} },
      { start: 64, sise: 1 },
    ]) {
      expect(() => create(place)).toThrow(refusal('INVALID_OPTIONS'))
    }
  })
})

test('a pool lists its live blocks in order, while they are freed', () => {
  const pool = createPool({ start: 64, blockSize: 8, count: 10 })
  const pointers = Array.from({ length: 6 }, () => pool.malloc())
  pool.free(pointers[1])
  expect([...pool.pointers()]).toEqual([64, 80, 88, 96, 104])
  const visited = []
  pool.forEach((pointer) => {
    visited.push(pointer)
    if (pointer === 80) for (const freed of [80, 96]) pool.free(freed)
  })
  expect(visited).toEqual([64, 80, 88, 104])
  pool.forEach((pointer) => {
    visited.push(pointer)
    pool.dispose()
  })
  expect([visited.slice(4), pool.liveBlocks]).toEqual([[64], 0])
  expect(() => [...pool.pointers()]).toThrow(refusal('DISPOSED'))
})
