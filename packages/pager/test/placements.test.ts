import { expect, test } from 'vitest'
import { isPainted, PAGE, paint, small } from './support.ts'

const framesOf = (space) => space.pages().map(({ frame }) => frame)

function two(pager, pages) {
  return [1, 2].map((owner) => pager.createSpace(pages * PAGE, { owner }))
}

test('own: page n lives in frame n, so a page in its way leaves though other frames are free', () => {
  const [first, second] = two(small(4, 4, { placement: 'own' }), 4)
  paint(first, 3)
  second.setUint8(PAGE, 9)
  expect([framesOf(first), framesOf(second)]).toEqual([[0, -1, 2], [1]])
  expect([isPainted(first, 3), framesOf(second)]).toEqual([true, [-1]])
})

test('by block: one page in the way takes its whole block to one extent, and one touch brings it back', () => {
  const pager = small(4, 8, { placement: 'own', evictBy: 'block', swapLayout: 'extents' })
  const [first, second] = two(pager, 4)
  first.group(0, 3 * PAGE)
  paint(first, 4)
  second.setUint8(PAGE, 9)
  expect(framesOf(first)).toEqual([-1, -1, -1, 3])
  expect(pager.extents()).toEqual([{ offset: 0, size: 3 * PAGE, owner: 1 }])
  first.getUint8(0)
  expect(framesOf(first)).toEqual([0, 1, 2, 3])
})

test('front: the active space comes first, and what it displaces goes to swap only when no frame is free', () => {
  const pager = small(5, 8, { placement: 'front' })
  const [first, second] = two(pager, 5)
  paint(first, 2)
  paint(second, 3, 7)
  pager.activate(first)
  expect([framesOf(first), pager.stats().swapOuts]).toEqual([[0, 1], 0])
  paint(first, 3)
  expect(pager.stats().swapOuts).toBe(1)
  pager.activate(second)
  expect([framesOf(second), isPainted(second, 3, 7)]).toEqual([[0, 1, 2], true])
})

test('front: a pin first moves its page to the frame that it can keep', () => {
  const [first, second] = two(small(3, 8, { placement: 'front' }), 3)
  paint(first, 1)
  paint(second, 1, 7)
  expect(first.pin(0).bytes[0]).toBe(1)
  paint(first, 3)
  expect(framesOf(first)).toEqual([0, 1, 2])
})
