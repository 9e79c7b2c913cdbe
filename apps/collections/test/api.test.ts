import { setTimeout } from 'node:timers/promises'
import { inspect } from 'node:util'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { defineStruct } from '@mem/allocator'
import { memorySwap } from '@mem/pager'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { createMap as createBrowserMap } from '../src/browser.ts'
import { createMap, createSet } from '../src/index.ts'
import { Hasher } from '../src/table/hash.ts'
import { range, refusal, smallPager } from './support.ts'

const Point = defineStruct({ x: 'float64', y: 'uint8' })
const units = fc.oneof(fc.constantFrom(0, 0x41, 0xff, 0xfeff, 0xd83d, 0xde00), fc.nat(0xffff))
const anyString = fc.array(units, { maxLength: 300, size: 'max' }).map((codes) => String.fromCharCode(...codes))

test.each([
  ['string', fc.oneof(anyString, fc.string({ unit: 'binary', maxLength: 300, size: 'max' }))],
  ['bigint', fc.bigInt(-(2n ** 1200n), 2n ** 1200n)],
  ['bytes', fc.uint8Array({ maxLength: 300, size: 'max' })],
  ['number', fc.double().filter((number) => !Object.is(number, -0))],
  ['int64', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  ['uint64', fc.bigInt(0n, 2n ** 64n - 1n)],
  ['int16', fc.integer({ min: -32768, max: 32767 })],
])('any %s comes back as it went in, as a key and as a value', (type, arbitrary) => {
  const property = fc.property(arbitrary, (item) => {
    const map = createMap({ key: type, value: type }).set(item, item)
    expect([map.get(item), ...map]).toEqual([item, [item, item]])
  })
  fc.assert(property, { seed: 1, numRuns: 200 })
})

test('keys are the same when they are in a Map', () => {
  const otherNaN = new Float64Array(BigUint64Array.of(0xfff8_0000_0000_0001n).buffer)[0]
  const strings = ['', '\0', '\0\0', '\ud800', '\udc00', '\ufffd', '\ufeff', 'é', 'e\u0301', 'ÿ', 'a', '\u0161']
  const long = strings.map((text) => text + 'x'.repeat(300))
  for (const [key, keys] of Object.entries({ number: [-0, 0, Number.NaN, otherNaN], string: [...strings, ...long] })) {
    const set = keys.reduce((set, key) => set.add(key), createSet({ key }))
    expect([set.size, new Set(set)]).toEqual([new Set(keys).size, new Set(keys)])
  }
})

test.each(['a', '€', '\udc00'])('a string of over a million %j comes back whole', (unit) => {
  const text = unit.repeat(1_100_000)
  const map = createMap({ key: 'string', value: 'string', memory: 1 << 20 }).set(text, `${text}!`)
  expect([map.get(text) === `${text}!`, map.has(`${text.slice(1)}b`)]).toEqual([true, false])
  map.close()
})

test('bytes are copied in and out, and compared by content', () => {
  const map = createMap({ key: 'bytes', value: 'bytes' })
  for (const length of [2, 1000]) {
    const bytes = Buffer.alloc(length + 1, 7).subarray(1)
    map.set(bytes, bytes).get(bytes).fill(8)
    bytes.fill(9)
    expect(map.get(runInNewContext(`new Uint8Array(${length}).fill(7)`))).toEqual(new Uint8Array(length).fill(7))
  }
})

test('a float32 is rounded, -0 is kept as a value, and a struct can be larger than a page', () => {
  const stored = (value, item) => createMap({ key: 'uint8', value }).set(0, item).get(0)
  expect([stored('float32', 0.1), stored('number', -0)]).toEqual([Math.fround(0.1), -0])
  expect(stored(defineStruct({ all: ['int32', 2000] }), { all: range(2000) })).toEqual({ all: range(2000) })
})

test.each([
  ['string', 1],
  ['string', Object('a')],
  ['number', '1'],
  ['number', 1n],
  ['bigint', 1],
  ['bytes', [1]],
  ['bytes', Uint16Array.of(1)],
  ['uint8', 256],
  ['int32', 0.5],
  ['uint64', -1n],
  ['number', undefined],
  ['string', Symbol.iterator],
])('a %s cannot be %o', (type, wrong) => {
  const map = createMap({ key: type, value: 'number' })
  for (const call of ['get', 'has', 'delete', 'set']) expect(() => map[call](wrong, 1)).toThrow(refusal('INVALID_KEY'))
  const other = createMap({ key: 'number', value: type })
  expect(() => other.set(1, wrong)).toThrow(refusal('INVALID_VALUE', 'a value must be'))
  expect(() => other.update(1, () => wrong)).toThrow(refusal('INVALID_VALUE'))
  expect([map.size, other.size]).toEqual([0, 0])
})

test.each([
  ['json', undefined, 'not undefined'],
  ['json', { big: 1n }, 'BigInt'],
  [Point, { x: 1 }, 'y must be'],
  [Point, { x: 1, y: 2, z: 3 }, '"z" is no field'],
])('a wrong value leaves the old one (%#)', (value, wrong, words) => {
  const map = createMap({ key: 'number', value }).set(1, { x: 5, y: 6 })
  expect(() => map.set(1, wrong)).toThrow(refusal('INVALID_VALUE', words))
  expect(map.get(1)).toEqual({ x: 5, y: 6 })
})

test.each([
  [undefined, 'give an object of options'],
  [[['a', 1]], 'give an object of options'],
  [{ key: 'string' }, 'value must be one of'],
  [{ key: 'float32', value: 'json' }, 'key must be one of'],
  ...[
    [{ budget: 1 }, '"budget" is no option'],
    [{ memory: '64M' }, 'memory must be a whole number'],
    [{ memory: 2 << 30 }, 'not -2147483648'],
    [{ swap: 4096 }, 'swap needs memory'],
    [{ memory: 4096, swap: Promise.resolve() }, 'await'],
    [{ memory: 4096, swap: -1 }, 'swap must be'],
    [{ pager: {} }, 'createPager'],
    [{ pager: smallPager(), memory: 4096 }, 'its own memory'],
  ].map(([options, words]) => [{ key: 'string', value: 'json', ...options }, words]),
])('options are refused (%#)', (options, words) => {
  expect(() => createMap(options)).toThrow(refusal('INVALID_OPTIONS', words))
})

test('without files, a budget needs a store', () => {
  expect(() => createBrowserMap({ key: 'string', value: 'json', memory: 4096 })).toThrow('opfsSwap')
})

test('the function of update, and toJSON, may use the map or throw', () => {
  const map = createMap({ key: 'number', value: 'json' })
  const fibonacci = (n) => map.update(n, (known) => known ?? (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2)))
  expect(fibonacci(50)).toBe(12_586_269_025)
  const crowd = () => range(2000).reduce((map, key) => map.set(100 + key, key), map).size
  map.update(1, () => ({ toJSON: crowd }))
  map.set(2, { toJSON: () => map.get(1) })
  expect(() => map.update(2, () => JSON.parse('{'))).toThrow(SyntaxError)
  expect([map.get(2), map.getOrInsert(2, 0), map.getOrInsertComputed(-5, (key) => key)]).toEqual([2051, 2051, -5])
  map.update(3, () => map.clear() ?? 'alone')
  expect([...map]).toEqual([[3, 'alone']])
  expect(() => map.update(3, () => map.close() ?? 1)).toThrow(refusal('CLOSED'))
})

test('it has every method of Map and of Set', () => {
  const [map, set] = [createMap({ key: 'string', value: 'number' }).set('a', 1), createSet({ key: 'string' })]
  expect(Reflect.ownKeys(Map.prototype).filter((name) => !(name in map))).toEqual([])
  expect(Reflect.ownKeys(Set.prototype).filter((name) => !(name in set))).toEqual([])
  const visit = vi.fn()
  map.forEach(visit, set)
  expect(visit.mock.calls[0].map((each) => inspect(each))).toEqual(['1', "'a'", 'LargeMap(1)'])
  expect(visit.mock.contexts[0]).toBe(set)
})

test('sets are combined and compared, with sets of any type', () => {
  const set = createSet({ key: 'number' }).add(1).add(2).add(3)
  const combined = ['union', 'intersection', 'difference', 'symmetricDifference'].map((call) =>
    [...set[call](new Set([3, 'x']))].sort().join(''),
  )
  expect(combined).toEqual(['123x', '3', '12', '12x'])
  const compare = (...keys) => ['isSubsetOf', 'isSupersetOf', 'isDisjointFrom'].filter((is) => set[is](new Set(keys)))
  const verdicts = [compare(0, 1, 2, 3), compare(2), compare('x'), compare(3, 4)]
  expect(verdicts).toEqual([['isSubsetOf'], ['isSupersetOf'], ['isDisjointFrom'], []])
  expect(() => set.union([1])).toThrow(refusal('INVALID_ARGUMENT'))
})

test('using closes a store that it was given, and not a pager', () => {
  const [swap, pager] = [memorySwap({ size: 2 ** 20 }), smallPager()]
  const close = vi.spyOn(swap, 'close')
  const sets = [createSet({ key: 'number', memory: 4096, swap }), createSet({ key: 'number', pager })]
  const neighbour = createSet({ key: 'number', pager }).add(7)
  for (const each of sets) {
    using set = each
    set.add(1)
  }
  for (const set of sets) {
    set.close()
    for (const call of ['has', 'add', 'clear', 'keys']) expect(() => set[call](1)).toThrow(refusal('CLOSED'))
  }
  expect([close.mock.calls.length, ...neighbour]).toEqual([1, 7])
})

test('a collection that is dropped gives its pages back', async () => {
  setFlagsFromString('--expose-gc')
  const [collect, pager] = [runInNewContext('gc'), smallPager()]
  createSet({ key: 'number', pager }).add(1)
  expect(pager.stats().heldPages).toBe(1)
  for (let tries = 0; tries < 50 && pager.stats().heldPages > 0; tries++) await setTimeout(10, collect())
  expect(pager.stats().heldPages).toBe(0)
})

test("the hash gives the values of Linux's test of HalfSipHash-1-3", () => {
  const hasher = new Hasher(Int32Array.of(0x03020100, 0x07060504))
  const counting = new DataView(Uint8Array.from(range(16)).buffer)
  const hashes = [0, 1, 3, 4, 7, 8, 15].map((length) => hasher.hash(counting, 0, length) >>> 0)
  expect(hashes).toEqual([0x5814c896, 0xe7e864ca, 0x01539939, 0x7e059ea6, 0x9d38d9d6, 0x577999b1, 0xd0257b04])
})

test('a collection that is closed, and kept, holds no memory', async () => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')
  function use(key, memory) {
    const map = createMap({ key: 'bytes', value: 'bytes', memory }).set(key, key)
    map.has(key.fill(1))
    map.close()
    return [map, new WeakRef(key.buffer)]
  }
  const before = process.memoryUsage().arrayBuffers
  const kept = [undefined, 2 ** 30].map((memory) => use(new Uint8Array(1000), memory))
  const held = () => process.memoryUsage().arrayBuffers - before
  for (let tries = 0; tries < 50 && (tries < 2 || held() > 2 ** 27); tries++) await setTimeout(10, collect())
  expect(held()).toBeLessThan(2 ** 27)
  expect(kept.map(([map, key]) => [map.size, key.deref()])).toEqual(Array(2).fill([0, undefined]))
})

test.each([4, 400])('update stores the key that it was given, if its function changes those %i bytes', (length) => {
  const map = createMap({ key: 'bytes', value: 'number' })
  const key = new Uint8Array(length)
  map.update(key, () => key.fill(1).length)
  expect([map.get(new Uint8Array(length)), map.get(key)]).toEqual([length, undefined])
})

test('sets whose keys have different types can be compared', () => {
  const [words, numbers] = [createSet({ key: 'string' }).add('1'), createSet({ key: 'number' }).add(1)]
  expect([words.isDisjointFrom(numbers), words.isSubsetOf(numbers)]).toEqual([true, false])
  expect(words.symmetricDifference(numbers)).toEqual(new Set(['1', 1]))
})

test('a string that is decoded in parts is whole, wherever a part ends', () => {
  const map = createMap({ key: 'number', value: 'string' })
  for (const shift of range(4)) {
    const text = 'a'.repeat(2 ** 22 - shift) + '😀\ufeff€'.repeat(3)
    expect(map.set(0, text).get(0) === text).toBe(true)
  }
})
