import { schemes } from '@mem/allocator'
import { evictionPolicies, lru, memorySwap } from '@mem/pager'
import { schedulingPolicies } from '@mem/threads'
import { describe, expect, test, vi } from 'vitest'
import {
  checkEvictionPolicy,
  checkPart,
  checkSchedulingPolicy,
  checkScheme,
  checkSwapStore,
  kindOf,
  partsOf,
} from '../../src/index.ts'
import { failureOf } from './expect-caught.ts'

const found = (module) => partsOf(module).map(({ exportName, kind, name }) => `${exportName}: ${kind} ${name}`)
const kits = [checkScheme, checkEvictionPolicy, checkSwapStore, checkSchedulingPolicy]
const notAPart = (words) => expect.objectContaining({ code: 'NOT_A_PART', message: expect.stringContaining(words) })

describe('kindOf', () => {
  test.each([
    ['scheme', schemes],
    ['eviction', evictionPolicies],
    ['store', { memorySwap, later: async (options) => memorySwap(options) }],
    ['scheduling', schedulingPolicies],
  ])('knows every built-in %s', (kind, table) => {
    for (const part of Object.values(table)) expect(kindOf(part)).toBe(kind)
  })

  test.each([undefined, null, 7, 'lru', {}, () => 7, class {}, { create: () => ({}) }, { create: () => null.page }])(
    '%o is of no kind',
    (value) => {
      expect(kindOf(value)).toBeUndefined()
    },
  )
})

describe('partsOf', () => {
  test('gives the default export first, and each part once', () => {
    expect(found({ LIMIT: 3, again: lru, memorySwap, default: lru })).toEqual([
      'default: eviction lru',
      'memorySwap: store memorySwap',
    ])
  })

  test('looks inside tables and CommonJS exports, and names a part that has no name', () => {
    const mine = { create: lru.create }
    expect(found({ default: { mine, table: { lru } } })).toEqual(['mine: eviction mine', 'table.lru: eviction lru'])
  })

  test('calls a function that is not named as a store only when there is nothing else', () => {
    const restore = vi.fn(memorySwap)
    expect(found({ lru, restore })).toEqual(['lru: eviction lru'])
    expect(restore).not.toHaveBeenCalled()
    expect(partsOf({ restore })).toMatchObject([{ kind: 'store' }])
  })

  test('does not pass over a part that cannot be made', () => {
    expect(() => partsOf({ lru, mine: { create: () => null.page } })).toThrow(
      notAPart('"mine" looks like a part, but making one threw TypeError'),
    )
  })

  test.each([
    ['lacks remove()', { create: () => ({ load() {}, victim() {} }) }],
    ['lacks next()', { create: () => ({ add() {} }) }],
    ['align must be a power of two', { create: schemes.fast.create }],
    ['a function ({ size })', memorySwap({ size: 4096 })],
  ])('finds an unfinished part, whose kit says: %s', async (words, value) => {
    await expect(checkPart(partsOf({ default: value })[0])).rejects.toThrow(notAPart(words))
  })
})

describe('every kit', () => {
  test.each(kits)('%o refuses what is no part', (kit) => {
    for (const value of [undefined, null, 'lru', {}]) expect(() => kit(value)).toThrow(notAPart('This is no'))
  })

  test('refuses a part of another kind', () => {
    expect(() => checkScheme(lru)).toThrow(notAPart('no heap scheme'))
    expect(() => checkSchedulingPolicy(lru)).toThrow(notAPart('no scheduling policy'))
    expect(() => checkEvictionPolicy(schemes.fast)).toThrow(notAPart('no eviction policy'))
  })

  test.each([{ seeds: 1 }, { seed: 1.5 }, { seed: '1' }, { runs: 0 }, { size: 0 }, null, 3])(
    'refuses the options %o',
    (options) => {
      expect(() => checkEvictionPolicy(lru, options)).toThrow(/option|must be/)
      expect(() => checkSwapStore(memorySwap, options)).toThrow(/option|must be/)
    },
  )

  test('makes the same calls for a seed, and others for another', () => {
    const calls = (seed) => checkEvictionPolicy(lru, { seed, runs: 10 }).calls
    expect(calls(5)).toBe(calls(5))
    expect(calls(5)).not.toBe(calls(6))
  })

  test('keeps what a part threw as the cause', () => {
    const cause = new Error('mine')
    const fail = () => {
      throw cause
    }
    expect(failureOf(() => checkEvictionPolicy({ name: 'mine', create: fail })).cause).toBe(cause)
  })
})
