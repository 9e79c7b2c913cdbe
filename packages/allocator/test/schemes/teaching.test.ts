import { expect, test } from 'vitest'
import { bestFit, buddy, createHeap, firstFit } from '../../src/index.ts'
import { BuddyTree, FIRST } from '../../src/schemes/buddy/tree.ts'
import { refusal } from '../support/heaps.ts'

test.each([
  [firstFit, [500, 600, 500, undefined]],
  [bestFit, [300, 500, 200, 600]],
])('$name places 212, 417, 112 and 426 in holes of 100, 500, 200, 300 and 600', (scheme, expected) => {
  const heap = createHeap({ size: 1 << 22, scheme })
  const holes = [100, 500, 200, 300, 600].map((size) => ({ size, start: heap.malloc(size << 10), _: heap.malloc(1) }))
  for (const { start } of holes) heap.free(start)
  const holeOf = (pointer) => holes.find(({ size, start }) => pointer >= start && pointer < start + (size << 10))?.size
  expect([212, 417, 112, 426].map((size) => holeOf(heap.malloc(size << 10)))).toEqual(expected)
})

test('buddy rounds up to powers of two, and merges only buddies', () => {
  const K = 1024
  const heap = createHeap({ buffer: new ArrayBuffer(2048 * K), byteOffset: 1024 * K, scheme: buddy })
  const place = (pointer) => [pointer / K - 1024, heap.usableSize(pointer) / K]
  const [a, b, c, d] = [34, 66, 35, 67].map((size) => heap.malloc(size * K))
  expect([a, b, c, d].flatMap(place)).toEqual([0, 64, 128, 128, 64, 64, 256, 128])
  heap.free(b)
  heap.free(d)
  // The 384 KiB from 128 on are free, but only the upper 256 are a pair of buddies.
  expect(place(heap.malloc(200 * K))).toEqual([256, 256])
})

test('buddy gives a run of free parts where no single one is enough', () => {
  const heap = createHeap({ size: 699_050, scheme: buddy })
  expect(heap.usableSize(heap.malloc(664_908))).toBe(664_912)
})

test("buddy's checker finds a node that is wrong", () => {
  const tree = new BuddyTree(256, 16)
  tree.mark(0, 16, FIRST)
  tree.nodes[3] = FIRST
  expect(() => tree.check()).toThrow(refusal('CORRUPT'))
})
