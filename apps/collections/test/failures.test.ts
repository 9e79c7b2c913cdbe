import assert from 'node:assert/strict'
import { memorySwap } from '@mem/pager'
import { expect, test } from 'vitest'
import { createMap, SwapError } from '../src/index.ts'
import { fixHashSeed, randomFrom, range, refusal, smallPager } from './support.ts'

fixHashSeed()

/** A store that throws an error with `code` whenever `fails` says so. */
function failingStore(code, fails) {
  const store = memorySwap({ size: 2 ** 24 })
  const guarded =
    (name) =>
    (...args) => {
      if (fails(name, ...args)) throw Object.assign(new Error(code), { code })
      return store[name](...args)
    }
  return { ...store, read: guarded('read'), write: guarded('write') }
}

/**
 * Grows a map through splits, replaces values, and empties it through merges, with short and long keys and values.
 * The store fails `length` calls from its Nth, or until an error has come out.
 */
function workload({ code, frames, length }, n) {
  let [calls, errors, isAuditing] = [0, 0, false]
  const fails = (name) => {
    if (isAuditing || errors > 0 || (code === 'ENOSPC' && name === 'read')) return false
    return ++calls >= n && calls < n + length
  }
  const pager = smallPager({ frames, swap: failingStore(code, fails) })
  const [map, model, random] = [createMap({ key: 'string', value: 'string', pager }), new Map(), randomFrom(3)]
  const audit = () => {
    isAuditing = true
    assert.deepEqual([map.size, [...map].length, new Map(map)], [model.size, model.size, model], `failing at ${n}`)
    isAuditing = false
  }
  const call = (work) => {
    let result
    try {
      result = work(map)
    } catch (error) {
      if (!(error instanceof SwapError)) throw error
      errors++
      audit()
      result = work(map)
    }
    assert.deepEqual(result, work(model))
  }
  const keys = range(36).map((number) => `${number}`.padEnd(number % 8 ? 24 : 200, 'k'))
  for (const key of [...keys, ...keys.filter((_, index) => index % 2 === 0)]) {
    const value = `${random(1000)}`.padEnd([3, 3, 28, 28, 28, 700][random(6)], 'v')
    call((each) => each.set(key, value).size)
  }
  call((each) => new Map(each))
  for (const key of keys) {
    call((each) => each.get(key))
    call((each) => each.delete(key))
  }
  audit()
  isAuditing = true
  // A long value makes the map free what it could not, so any page that is still held has leaked.
  map.set('last', 'v'.repeat(100)).delete('last')
  pager.check()
  return { calls, errors, held: pager.stats().heldPages }
}

test.each([
  { what: 'one call fails', code: 'EIO', frames: 1, length: 1 },
  { what: 'every call fails from then on', code: 'EIO', frames: 2, length: Number.POSITIVE_INFINITY },
  { what: 'the disk is full from then on', code: 'ENOSPC', frames: 3, length: Number.POSITIVE_INFINITY },
])('at every call of the store, when $what, no entry changes and nothing leaks', (plan) => {
  const { calls } = workload(plan, Number.POSITIVE_INFINITY)
  const runs = range(calls).map((n) => workload(plan, n + 1))
  expect(calls).toBeGreaterThan(30)
  expect(runs.filter(({ errors }) => errors > 0).length).toBeGreaterThan(calls / 4)
  // Buckets may have been left unmerged.
  expect(Math.max(...runs.map(({ held }) => held))).toBeLessThanOrEqual(8)
})

const smallDisk = () => failingStore('ENOSPC', (_, position, bytes) => position + bytes.length > 65536)

test.each([
  ['swap', 8, () => 65536],
  ['swap', 3000, () => 65536],
  ['the disk', 8, smallDisk],
  ['the disk', 300, smallDisk],
  ['the disk', 500, smallDisk],
  ['the disk', 1000, smallDisk],
  ['the disk', 3000, smallDisk],
])('when %s is full of values of %i bytes, all can be read, and deleting makes room', (_, length, swap) => {
  const [map, model] = [createMap({ key: 'number', value: 'string', memory: 16384, swap: swap() }), new Map()]
  const add = (key) => [map, model].map((each) => each.set(key, `${key}`.padEnd(length, '.')))
  expect(() => range(1e5).forEach(add)).toThrow(refusal('FULL'))
  expect(model.size * (length + 12)).toBeGreaterThan(32768)
  assert.deepEqual(new Map(map), model)
  for (const key of [...model.keys()]) if (key % 2) for (const each of [map, model]) each.delete(key)
  for (const key of range(model.size >> 2)) add(-1 - key)
  assert.deepEqual(new Map(map), model)
  map.close()
})

test('an iterator that has met a failing store goes on from where it was', () => {
  let [calls, isFlaky] = [0, false]
  const pager = smallPager({ swap: failingStore('EIO', () => isFlaky && ++calls % 7 === 0) })
  const map = createMap({ key: 'number', value: 'string', pager })
  for (const key of range(300)) map.set(key, 'v'.repeat(key))
  isFlaky = true
  const [iterator, lengths] = [map.values(), []]
  let errors = 0
  for (let isDone = false; !isDone && errors < 1000; ) {
    try {
      for (const value of iterator) lengths.push(value.length)
      isDone = true
    } catch {
      errors++
    }
  }
  expect(errors).toBeGreaterThan(5)
  expect(lengths.sort((a, b) => a - b)).toEqual(range(300))
})
