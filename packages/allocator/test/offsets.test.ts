import { expect, test } from 'vitest'
import { createOffsetAllocator, NO_OFFSET } from '../src/index.ts'
import { refusal } from './support/heaps.ts'
import { Random } from './support/random.ts'

/** Whether any aligned run of bytes is unowned, by trying them all. */
function hasRoom(owners, bytes, alignment) {
  for (let at = 0; at + bytes <= owners.length; at += alignment) {
    if (owners.subarray(at, at + bytes).every((owner) => owner === 0)) return true
  }
  return false
}

test.each([1, 2, 3, 4])('agrees with a map of every byte, through defragmentation (seed %i)', (seed) => {
  const random = new Random(seed)
  const owners = new Int32Array(3000)
  const offsets = createOffsetAllocator({ size: owners.length })
  const live = []
  let refusals = 0
  for (let id = 1; id < 1500; id++) {
    if (id % 200 === 0) {
      const plan = offsets.planDefragmentation()
      for (const { from, to, size } of plan.moves) {
        owners.copyWithin(to, from, from + size).fill(0, Math.max(from, to + size), from + size)
        live.find((block) => block.offset === from).offset = to
      }
      plan.commit()
      const gaps = offsets
        .blocks()
        .slice(0, -1)
        .filter(({ free }) => free)
      for (const gap of gaps)
        expect(gap.size).toBeLessThan(live.find(({ offset }) => offset === gap.offset + gap.size).alignment)
    } else if (live.length > 0 && random.below(5) < 2) {
      const { offset, bytes, mark, alignment } = random.take(live)
      expect([offsets.sizeOf(offset), offset % alignment]).toEqual([bytes, 0])
      expect(owners.subarray(offset, offset + bytes).every((owner) => owner === mark)).toBe(true)
      offsets.free(offset)
      owners.fill(0, offset, offset + bytes)
    } else {
      const [bytes, alignment] = [random.size(8), 2 ** random.below(9)]
      const offset = offsets.allocate(bytes, alignment)
      expect(offset !== NO_OFFSET).toBe(hasRoom(owners, bytes, alignment))
      if (offset === NO_OFFSET) refusals++
      else {
        live.push({ offset, bytes, alignment, mark: id })
        owners.fill(id, offset, offset + bytes)
      }
    }
    offsets.check()
    expect(offsets.stats().liveBytes).toBe(owners.filter(Boolean).length)
  }
  expect(refusals).toBeGreaterThan(0)
})

test('the padding before a multiple of 256 serves later requests', () => {
  const offsets = createOffsetAllocator({ size: 512 })
  expect([offsets.allocate(4), offsets.allocate(256, 256), offsets.allocate(252, 4)]).toEqual([0, 256, 4])
})

test('sizes and offsets pass 4 GiB exactly', () => {
  const offsets = createOffsetAllocator({ size: 2 ** 50 })
  expect([offsets.allocate(2 ** 40 + 1), offsets.allocate(1), offsets.allocate(5, 2 ** 41)]).toEqual([
    0,
    2 ** 40 + 1,
    2 ** 41,
  ])
  offsets.free(0)
  expect(offsets.allocate(2 ** 50 - 2 ** 41 - 5)).toBe(2 ** 41 + 5)
  expect([offsets.allocate(2 ** 40 + 2), offsets.allocate(1e300), offsets.allocate(2 ** 40 + 1)]).toEqual([-1, -1, 0])
  offsets.check()
})

test('growing adds to the free range at the end', () => {
  const offsets = createOffsetAllocator({ size: 0, align: 4 })
  expect(offsets.allocate(1)).toBe(NO_OFFSET)
  offsets.grow(6)
  offsets.allocate(1)
  offsets.grow(20)
  expect(offsets.allocate(16)).toBe(4)
  expect(() => offsets.grow(10)).toThrow(refusal('INVALID_OPTIONS'))
})

test('misuse is refused, and so is a plan that is out of date', () => {
  const offsets = createOffsetAllocator({ size: 100 })
  const [first, second] = [offsets.allocate(10), offsets.allocate(10)]
  offsets.free(first)
  offsets.free(NO_OFFSET)
  for (const bad of [first, second + 1, '10', 10n]) expect(() => offsets.free(bad)).toThrow(refusal('INVALID_POINTER'))
  expect(() => offsets.allocate(1, 3)).toThrow(refusal('INVALID_ALIGNMENT'))
  const plan = offsets.planDefragmentation()
  expect(plan.moves).toEqual([{ from: 10, to: 0, size: 10 }])
  offsets.allocate(1)
  expect(plan.commit).toThrow(refusal('INVALID_ARGUMENT', 'Plan again'))
  expect(offsets.sizeOf(second)).toBe(10)
})
