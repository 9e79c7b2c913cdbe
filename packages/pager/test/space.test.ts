import { describe, expect, test } from 'vitest'
import { createPager, lru, memorySwap } from '../src/index.ts'
import { bytesAt, isPainted, open, PAGE, paint, range, small, thrown } from './support.ts'

const TYPES = {
  Int8: -5,
  Uint8: 250,
  Int16: -300,
  Uint16: 60_000,
  Int32: -7e8,
  Uint32: 4e9,
  Float32: 1.5,
  Float64: Math.PI,
  BigInt64: -(2n ** 60n),
  BigUint64: 2n ** 63n + 5n,
}

test.each([1, 2])(
  'with %i frames, every kind of value across two pages has the bytes that a DataView gives it',
  (frames) => {
    const space = small(frames, 4).createSpace(3 * PAGE)
    const model = new DataView(new ArrayBuffer(3 * PAGE))
    for (const [type, value] of Object.entries(TYPES)) {
      for (const address of range(PAGE - 9, 11)) {
        for (const littleEndian of [true, false, undefined]) {
          for (const memory of [space, model]) memory[`set${type}`](address, value, littleEndian)
          space.setUint8(2 * PAGE, 0)
          expect(space[`get${type}`](address, littleEndian)).toBe(value)
          expect(bytesAt(space, 0, 3 * PAGE).equals(Buffer.from(model.buffer))).toBe(true)
        }
      }
    }
  },
)

test.each([512, 4096, 2 ** 20])(
  'pages of %i bytes keep values apart at 2^31, 2^32 and the end of 1 TiB',
  (pageSize) => {
    const pager = open({ memory: 2 * pageSize, pageSize, swap: memorySwap({ size: 32 * pageSize }) })
    const space = pager.createSpace(2 ** 40)
    const addresses = [0, 2 ** 31 - 4, 2 ** 31 + 8, 2 ** 32 - 4, 2 ** 32 + 8, 2 ** 33 + 8, 2 ** 40 - 8]
    for (const address of addresses) space.setFloat64(address, address + 0.5)
    expect(addresses.map((address) => space.getFloat64(address))).toEqual(addresses.map((address) => address + 0.5))
    expect(space.getFloat64(8)).toBe(0)
    pager.check()
  },
)

test('an address that is out of range, or no whole number, is refused', () => {
  const space = small(2, 2).createSpace(PAGE + 10)
  space.fill(0, 1, PAGE + 10)
  for (const address of [-1, 0.5, PAGE + 7, 2 ** 32, Number.NaN, '0', 0n, undefined]) {
    expect(() => space.getUint32(address)).toThrow(RangeError)
    expect(() => space.setUint32(address, 0)).toThrow(RangeError)
    expect(() => space.fill(address, 0, 4)).toThrow(RangeError)
  }
  expect(bytesAt(space, 0, PAGE + 10).every((byte) => byte === 1)).toBe(true)
})

test('a clean page is not written again, and a page of zeros takes no slot', () => {
  const pager = small(2, 16)
  const space = pager.createSpace(16 * PAGE)
  paint(space, 8)
  expect([isPainted(space, 8), isPainted(space, 8), pager.stats().swapOuts]).toEqual([true, true, 8])
  for (const page of range(0, 16)) space.write(page * PAGE, new Uint8Array(PAGE))
  expect(pager.stats()).toMatchObject({ swapOuts: 8, usedSlots: 0 })
})

test('a scan makes few, large calls, and random reads read no more than they need', () => {
  const store = memorySwap({ size: 2 ** 24 })
  const lengths = []
  const read = (position, into) => lengths.push(into.length) && store.read(position, into)
  const pager = open({ memory: 2 ** 21, swap: { ...store, read } })
  const space = pager.createSpace(2 ** 24)
  paint(space, 4096)
  expect(isPainted(space, 4096)).toBe(true)
  expect(pager.stats().reads).toBeLessThan(4096 / 50)
  expect(pager.stats().writes).toBeLessThan(4096 / 50)
  lengths.length = 0
  for (const step of range(0, 500)) space.getUint8(((step * 1237) % 3000) * 4096)
  expect(new Set(lengths)).toEqual(new Set([4096]))
})

test('with memory and swap full, a new page is refused, a committed one is not, and faults still succeed', () => {
  const pager = small(2, 4)
  const space = pager.createSpace(10 * PAGE)
  expect([space.commit(5 * PAGE, 1), space.commit(0, 7 * PAGE)]).toEqual([true, false])
  paint(space, 5)
  expect(thrown(() => space.setUint8(9 * PAGE, 1))).toMatchObject({ name: 'SwapError', code: 'FULL' })
  paint(space, 6, 3)
  expect([isPainted(space, 6, 3), space.getUint8(9 * PAGE)]).toEqual([true, 0])
  space.discard(0, PAGE)
  space.setUint8(9 * PAGE, 1)
  expect([space.getUint8(0), space.getUint8(9 * PAGE)]).toEqual([0, 1])
})

test('commit and discard take no time for blank pages, however many', () => {
  const pager = open({ memory: PAGE, pageSize: PAGE, swap: memorySwap({ size: 2 ** 39 }) })
  const space = pager.createSpace(2 ** 40, { strict: true })
  expect([space.commit(0, 2 ** 40), space.commit(2 ** 38, 2 ** 39)]).toEqual([false, true])
  space.setUint8(2 ** 39, 1)
  space.discard(0, 2 ** 39)
  expect([pager.stats().heldPages, space.getUint8(2 ** 39)]).toEqual([2 ** 29, 1])
  expect(thrown(() => space.getUint8(2 ** 39 - 1)).code).toBe('UNMAPPED')
  pager.check()
})

test('protection holds for pages that were in use, and a refused range changes nothing', () => {
  const space = small(4, 4).createSpace(4 * PAGE)
  paint(space, 4)
  space.protect(PAGE, PAGE, 'read-only')
  space.protect(2 * PAGE, PAGE, 'none')
  for (const call of [
    () => space.setUint8(PAGE, 0),
    () => space.getUint8(2 * PAGE),
    () => space.fill(0, 9, 2 * PAGE),
    () => space.setUint32(PAGE - 2, 0),
    () => space.pin(PAGE),
  ]) {
    expect(thrown(call).code).toBe('PROTECTED')
  }
  expect(space.getUint8(PAGE)).toBe(2)
  space.protect(0, 4 * PAGE, 'read-write')
  expect(isPainted(space, 4)).toBe(true)
  expect(() => space.protect(1, PAGE, 'none')).toThrow('not whole pages')
})

test('a space that is disposed of gives all back, and refuses further use', () => {
  const pager = small(2, 4)
  const space = pager.createSpace(6 * PAGE)
  paint(space, 6)
  space.dispose()
  expect(thrown(() => space.getUint8(5 * PAGE)).code).toBe('CLOSED')
  const next = pager.createSpace(6 * PAGE)
  expect([next.commit(0, 6 * PAGE), bytesAt(next, 0, 6 * PAGE).some(Boolean)]).toEqual([true, false])
})

describe('pins', () => {
  test('keep a real typed array valid under pressure, and what is written to it is kept', () => {
    const space = small(2, 16).createSpace(16 * PAGE)
    const pinned = space.pin(15 * PAGE + 40)
    const values = pinned.as(Float64Array)
    paint(space, 8)
    values[1] = 2.5
    expect(thrown(() => space.discard(15 * PAGE, PAGE)).code).toBe('PINNED')
    pinned.unpin()
    expect([isPainted(space, 8), space.getFloat64(15 * PAGE + 8, true)]).toEqual([true, 2.5])
  })

  test('on every frame leave no room for a fault', () => {
    const space = small(1, 4).createSpace(2 * PAGE)
    space.pin(0)
    expect(thrown(() => space.setUint8(PAGE, 1)).code).toBe('PINNED')
  })
})

describe('a paged array', () => {
  test('agrees with a flat one by element, by chunk and in part', () => {
    const pager = small(2, 64, { eviction: lru })
    const array = pager.createSpace(64 * PAGE).array(Float64Array, 24, 1000)
    const flat = Float64Array.from(range(0, 1000), Math.sqrt)
    array.forEachChunk((chunk, first) => chunk.set(flat.subarray(first, first + chunk.length)))
    flat[500] = -1
    array.set(500, -1)
    expect(range(0, 1000).map((index) => array.get(index))).toEqual([...flat])
    const part = []
    for (const chunk of array.subarray(55, 700).chunks('read-only')) part.push(...chunk)
    expect(part).toEqual([...flat.subarray(55, 700)])
    expect(() => array.get(1000)).toThrow(RangeError)
  })

  test('refuses an assignment to an index, in sloppy code too, and takes other properties', () => {
    const array = small(2, 8).createSpace(PAGE).array(Uint8Array).subarray(1)
    for (const index of [3, -1, 1.5, 1e6]) {
      expect(() => new Function('array', `array[${index}] = 5`)(array)).toThrow(`write array.set(${index}, value)`)
    }
    array.label = 'mine'
    expect([array.get(3), array[3], array.label, array instanceof Object]).toEqual([0, undefined, 'mine', true])
  })

  test('unpins its chunk when a loop ends early', () => {
    const pager = small(2, 8)
    const array = pager.createSpace(8 * PAGE).array(Uint8Array)
    for (const _ of array.chunks()) break
    expect(() => array.forEachChunk(() => JSON.parse('?'))).toThrow(SyntaxError)
    expect(pager.stats().pinnedPages).toBe(0)
  })
})

test.each([
  [{ memory: 100 }, 'from 4096'],
  [{ memory: 1 << 31 }, 'write 2 ** 31'],
  [{ memory: 8192, pageSize: 1000 }, 'power of two'],
  [{ memory: 8192, swap: 100 }, 'must be a store'],
  [{ memory: 8192, eviction: 'lru' }, 'must be a policy'],
  [{ memory: 8192, placement: 'own', eviction: lru }, 'no victim to choose'],
  [{ memory: 8192, evictBy: 'block' }, 'needs the placement "own"'],
  [{ memory: 8192, pagesize: 512 }, 'no option "pagesize"'],
])('createPager(%o) is refused', (options, words) => {
  expect(thrown(() => createPager(options))).toMatchObject({
    code: 'INVALID_OPTIONS',
    message: expect.stringContaining(words),
  })
})
