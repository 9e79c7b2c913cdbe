import { expect, test } from 'vitest'
import { clock, lru } from '../src/index.ts'
import { PAGE, range, small, thrown } from './support.ts'

function watched(pager, pages, options = {}) {
  const ended = []
  return { ended, space: pager.createSpace(pages * PAGE, { ...options, onInvalidate: (page) => ended.push(page) }) }
}

test('a translation lasts until its page leaves, is protected, discarded or disposed of', () => {
  const pager = small(1, 8)
  const { space, ended } = watched(pager, 8)
  pager.memory[space.translate(PAGE + 3, 'read-write')] = 7
  expect(ended).toEqual([])
  space.translate(0, 'read-only')
  expect(ended).toEqual([1])
  space.protect(0, PAGE, 'read-only')
  expect(thrown(() => space.translate(0, 'read-write')).code).toBe('PROTECTED')
  expect(pager.memory[space.translate(PAGE + 3, 'read-only')]).toBe(7)
  space.discard(PAGE, PAGE)
  space.translate(2 * PAGE, 'read-write')
  space.dispose()
  expect(ended).toEqual([1, 0, 1, 2])
})

test.each([undefined, clock, lru])('with no eviction, no translation ends (%#)', (eviction) => {
  const { space, ended } = watched(small(64, 0, { eviction }), 64)
  for (const page of range(0, 200)) space.translate((page % 64) * PAGE, 'read-write')
  expect(ended).toEqual([])
})

test('a fixed page stays translated until its space is disposed of', () => {
  const { space, ended } = watched(small(2, 8, { fixed: [{ frame: 1, count: 1, address: 7 * PAGE }] }), 8)
  expect(space.translate(7 * PAGE + 1, 'read-write')).toBe(PAGE + 1)
  space.fill(0, 1, 4 * PAGE)
  expect(ended).toEqual([])
  space.dispose()
  expect(ended).toEqual([7])
})

test('a blank page that has no room is read as -1, and bad arguments are refused', () => {
  const { space } = watched(small(1, 0), 2)
  space.setUint8(0, 1)
  expect(space.translate(PAGE, 'read-only')).toBe(-1)
  expect(thrown(() => space.translate(PAGE, 'read-write')).code).toBe('FULL')
  expect(thrown(() => space.translate(0, 'write')).code).toBe('INVALID_ARGUMENT')
  for (const address of [-1, 0.5, 2 * PAGE]) expect(() => space.translate(address, 'read-only')).toThrow(RangeError)
})
