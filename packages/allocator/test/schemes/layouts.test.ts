/** The bytes of each reference scheme's headers, as docs/schemes.md draws them. */
import { expect, test } from 'vitest'
import { compact, createHeap, doublyLinked, fast, firstFit, pageBlocks, pagePacked, tlsf } from '../../src/index.ts'
import { blockAt, exhaust, refusal, wordsAt } from '../support/heaps.ts'
import { Random } from '../support/random.ts'
import { WalkingCompact } from '../support/walking-model.ts'

const size = 2 ** 20

test.each([
  [30, 1, 31 * 8],
  [31, 2, 33 * 8 + 2],
  [8189, 2, 8191 * 8 + 2],
  [8190, 4, 8194 * 8 + 4],
])('compact gives %i bytes a header of %i', (bytes, width, header) => {
  const heap = createHeap({ size, scheme: compact })
  expect(heap.malloc(bytes)).toBe(width)
  expect(heap.memory[`getUint${8 * width}`](0, true)).toBe(header)
})

test.each([4, 7, 10, 15])('compact places sizes up to 2^%i just where a walk would, with the same headers', (bits) => {
  const length = Math.min(2 ** (bits + 8), size)
  const heap = createHeap({ size: length, scheme: compact })
  const model = new WalkingCompact(length)
  const random = new Random(bits)
  const live = []
  let refusals = 0
  for (let step = 0; step < 30_000; step++) {
    if (live.length > 0 && random.below(100) < (step % 10_000 < 7000 ? 35 : 70)) {
      const pointer = random.take(live)
      heap.free(pointer)
      model.free(pointer)
      continue
    }
    const bytes = random.size(bits)
    const pointer = model.malloc(bytes)
    if (heap.malloc(bytes) !== pointer) expect.fail(`step ${step}: the walk gives ${pointer}`)
    if (pointer === 0) refusals++
    else live.push(pointer)
  }
  const headers = [...heap.blocks()].map(({ address, headerSize }) => [
    address,
    heap.memory[`getUint${8 * headerSize}`](address, true),
  ])
  expect(headers).toEqual(model.headers())
  expect(refusals).toBeGreaterThan(0)
})

test("compact's index takes at most 3% of the array, and counts in the footprint", () => {
  const heap = createHeap({ size, scheme: compact })
  exhaust(heap, 1)
  expect(heap.stats().footprint / size).toBeGreaterThan(1)
  expect(heap.stats().footprint / size).toBeLessThanOrEqual(1.03)
})

/** The words of the header of the middle one of three blocks, and where the three start. */
function middleOf(scheme, bytes) {
  const heap = createHeap({ size, scheme })
  const blocks = exhaust(heap, bytes, 3).map((pointer) => blockAt(heap, pointer))
  return {
    words: wordsAt(heap, blocks[1].address, blocks[1].headerSize / 4),
    starts: blocks.map(({ address }) => address),
  }
}

test('firstFit: used, size, next', () => {
  const { words, starts } = middleOf(firstFit, 100)
  expect(words).toEqual([1, 100, starts[2]])
})

test('doublyLinked: size, free, previous, next', () => {
  const { words, starts } = middleOf(doublyLinked, 96)
  expect(words).toEqual([96, 0, starts[0], starts[2]])
})

test('pagePacked: used, size, pages, next, in 24 bytes with no padding', () => {
  const { words, starts } = middleOf(pagePacked, 101)
  expect(starts).toEqual([0, 125, 250])
  expect(words).toEqual([1, 101, 0, 1, 250, 0])
})

test('pageBlocks: owner, free, size, at the front of whole pages', () => {
  const { words, starts } = middleOf(pageBlocks, 5000)
  expect(starts).toEqual([0, 8192, 16384])
  expect(words).toEqual([0, 0, 8180])
})

test.each([compact, firstFit, doublyLinked, pagePacked, pageBlocks, tlsf])(
  '$name finds a header that was overwritten',
  (scheme) => {
    const heap = createHeap({ size, scheme })
    const { address, headerSize } = blockAt(heap, exhaust(heap, 100, 3)[1])
    heap.memory.fill(address, 0x7f, headerSize)
    expect(() => heap.check()).toThrow(refusal('CORRUPT'))
  },
)

test.each([fast, tlsf])('$name grows a block in place, into what was freed above it', (scheme) => {
  const heap = createHeap({ size, scheme })
  const [first, second, third] = exhaust(heap, 1000, 4)
  heap.free(second)
  heap.free(third)
  expect(heap.realloc(first, 2900)).toBe(first)
  heap.check()
})

test('fast reuses the memory of one size for another, however many spans have emptied', () => {
  const heap = createHeap({ size: 64 * size })
  for (const pointer of exhaust(heap, 1000, 20_000)) heap.free(pointer)
  const { footprint } = heap.stats()
  exhaust(heap, 4000, 5000)
  heap.check()
  expect(heap.stats().footprint).toBeLessThan(footprint * 1.01)
})
