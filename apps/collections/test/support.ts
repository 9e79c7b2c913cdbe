import { createPager, memorySwap } from '@mem/pager'
import { beforeEach, expect, vi } from 'vitest'

/** Whole numbers below a bound, by xorshift. */
export function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1)
  return (bound) => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) % bound
  }
}

/** Fixes the seed of the hash, so that a failure can be repeated. */
export function fixHashSeed() {
  beforeEach(() => {
    const spy = vi.spyOn(crypto, 'getRandomValues').mockImplementation((words) => words.fill(0x1234567))
    return () => spy.mockRestore()
  })
}

export const refusal = (code, words = '') => expect.objectContaining({ code, message: expect.stringContaining(words) })

export const range = (length) => Array.from({ length }, (_, index) => index)

export const smallPager = ({ frames = 4, pageSize = 512, swap = memorySwap({ size: 2 ** 28 }) } = {}) =>
  createPager({ memory: frames * pageSize, pageSize, swap })

/** Options for each kind of storage. */
export const places = {
  RAM: () => ({}),
  'a swap file': () => ({ memory: 64 << 10 }),
  'one frame of 512 bytes': () => ({ pager: smallPager({ frames: 1 }) }),
  'pages of 16 KiB': () => ({ pager: smallPager({ pageSize: 16384 }) }),
}
