import assert from 'node:assert/strict'
import { defineStruct } from '@mem/allocator'
import { createPager, memorySwap } from '@mem/pager'
import { describe, expect, test } from 'vitest'
import { createMap, createSet } from '../src/index.ts'
import { fixHashSeed, places, randomFrom, range, smallPager } from './support.ts'

fixHashSeed()

const STEPS = 9000

/** Mostly short, sometimes about as long as a bucket takes, and seldom longer than a page. */
const lengthOf = (number) => (number % 97 === 0 ? 5000 : number % 7 === 0 ? 240 + (number % 30) : number % 40)
const textOf = (number) => `${number}`.padEnd(lengthOf(number), ['a', 'é', '😀', '\ud800', '\0'][number % 5])

/** Each type, and a different key or value of it for each number. */
const PAIRS = [
  ['string', textOf, 'float64', (number) => number / 3],
  ['number', (number) => number * 1e-3, 'string', textOf],
  ['bytes', (number) => new TextEncoder().encode(textOf(number)), 'json', (number) => [{ text: textOf(number) }]],
  ['bigint', (number) => BigInt(-number) << BigInt(4 * lengthOf(number) * 4), 'int8', (number) => (number % 256) - 128],
  [
    'uint32',
    (number) => 2 ** 32 - 1 - number,
    defineStruct({ a: 'uint32', b: ['uint8', 2] }),
    (a) => ({ a, b: [1, 2] }),
  ],
]

/** A `Map` tells arrays apart by identity. */
const nameOf = (key) => (key instanceof Uint8Array ? Buffer.from(key).toString('hex') : key)

describe.each(Object.entries(places))('in %s', (_, place) => {
  test.each(PAIRS)('a map of %s keys agrees with a Map, as it grows and shrinks', (key, keyOf, value, valueFor) => {
    const options = place()
    const [map, model, random] = [createMap({ key, value, ...options }), new Map(), randomFrom(1)]
    for (let step = 0; step < STEPS; step++) {
      const [key, value] = [keyOf(random(1200)), valueFor(random(1e6))]
      const name = nameOf(key)
      const isShrinking = step > STEPS / 3 && step < STEPS * 0.8
      if (random(100) < (isShrinking ? 92 : 10)) assert.equal(map.delete(key), model.delete(name))
      else if (random(3) === 0) assert.deepEqual([map.has(key), map.get(key)], [model.has(name), model.get(name)])
      else {
        if (random(2) === 0) map.set(key, value)
        else map.update(key, (old) => assert.deepEqual(old, model.get(name)) ?? value)
        model.set(name, value)
      }
      assert.equal(map.size, model.size)
      if (step % 1500 !== 1499) continue
      const entries = [...map].map(([key, value]) => [nameOf(key), value])
      assert.deepEqual([entries.length, new Map(entries)], [model.size, model])
    }
    options.pager?.check()
    map.close()
    expect(options.pager?.stats().heldPages ?? 0).toBe(0)
  })

  test('a set agrees with a Set', () => {
    const [set, model, random] = [createSet({ key: 'int32', ...place() }), new Set(), randomFrom(2)]
    for (let step = 0; step < STEPS; step++) {
      const key = random(5000) - 2500
      if (random(4) === 0) assert.equal(set.delete(key), model.delete(key))
      else assert.equal(set.add(key).size, model.add(key).size)
    }
    assert.deepEqual(new Set(set), model)
    set.clear()
    expect([set.size, [...set], [...set.add(1).entries()]]).toEqual([0, [], [[1, 1]]])
    set.close()
  })
})

test('a map in RAM outgrows its first segment', () => {
  const map = createMap({ key: 'number', value: 'number' })
  for (let key = 0; key < 200_000; key++) map.set(key, -key)
  expect(range(200_001).filter((key) => map.get(key) !== -key)).toEqual([200_000])
})

test('what is deleted is given back, and a map whose keys and sizes keep changing does not creep', () => {
  const pager = smallPager({ frames: 256, pageSize: 4096 })
  const map = createMap({ key: 'number', value: 'string', pager })
  const held = [10, 300, 3000, 10, 3000, 300].map((length, round) => {
    const keys = range(Math.floor(400_000 / (length + 20))).map((key) => key + round * 1e6)
    for (const key of keys) map.set(key, 'x'.repeat(length))
    const peak = pager.stats().heldPages
    for (const key of keys) map.delete(key)
    expect(pager.stats().heldPages).toBeLessThanOrEqual(4)
    return peak
  })
  expect(Math.max(...held) * 4096).toBeLessThan(2 * 400_000)
})

test("maps share one frame in the middle of a buffer, and use it inside each other's update", () => {
  const memory = new Uint8Array(3 * 512).subarray(512, 1024)
  const pager = createPager({ memory, pageSize: 512, swap: memorySwap({ size: 2 ** 20 }) })
  const [outer, inner] = range(2).map(() => createMap({ key: 'number', value: 'number', pager }))
  for (const key of range(500)) outer.update(key, () => inner.update(key, () => key + 1) * 2)
  expect(range(500).filter((key) => outer.get(key) !== 2 * key + 2 || inner.get(key) !== key + 1)).toEqual([])
})

test('a call on a short entry touches one page', () => {
  const pager = smallPager({ frames: 1, pageSize: 4096 })
  const map = createMap({ key: 'string', value: 'float64', pager })
  for (const key of range(10_000)) map.set(`key ${key}`, 0)
  const before = pager.stats().faults
  for (const key of range(1000)) map.update(`key ${key}`, (count) => count + 1)
  expect(pager.stats().faults - before).toBeLessThanOrEqual(1000)
})

test('it holds more than 4 GiB', () => {
  // Pages of zeros take no swap, so this costs little.
  const pager = smallPager({ frames: 16, pageSize: 65536, swap: memorySwap({ size: 2 ** 33 }) })
  const map = createMap({ key: 'number', value: 'bytes', pager })
  const value = new Uint8Array(100 << 20)
  for (let key = 0; key < 43; key++) map.set(key, value.fill(key + 1, 0, 1).fill(key + 2, -1))
  for (const key of [0, 41, 42]) {
    const read = map.get(key)
    expect([read.length, read[0], read.at(-1)]).toEqual([100 << 20, key + 1, key + 2])
  }
  map.close()
})

test.each([4096, 16384])('pages of %i bytes are given back when values shrink, and when all is deleted', (pageSize) => {
  const pager = smallPager({ frames: 256, pageSize })
  const map = createMap({ key: 'number', value: 'string', pager })
  for (const key of range(5000)) map.set(key, 'x'.repeat(240))
  const peak = pager.stats().heldPages
  for (const key of range(5000)) map.set(key, String(key))
  expect(pager.stats().heldPages).toBeLessThan(peak / 2)
  expect(range(5000).filter((key) => map.get(key) !== String(key) || !map.delete(key))).toEqual([])
  expect(pager.stats().heldPages).toBe(1)
})
