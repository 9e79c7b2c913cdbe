import { expect, test } from 'vitest'
import { createPager, memorySwap } from '../src/index.ts'

test('a translation lasts until its page leaves, is protected or is disposed of', () => {
  const memory = new Uint8Array(4096)
  const ended: number[] = []
  const pager = createPager({ memory, swap: memorySwap({ size: 1 << 20 }) })
  const space = pager.createSpace(1 << 20, { onInvalidate: (page) => ended.push(page) })
  memory[space.translate(4099, 'read-write')] = 7
  expect(ended).toEqual([])
  space.translate(0, 'read-only')
  expect(ended).toEqual([1])
  space.protect(0, 4096, 'none')
  expect(memory[space.translate(4099, 'read-only')]).toBe(7)
  space.dispose()
  expect(ended).toEqual([1, 0, 1])
})
