import { runInNewContext } from 'node:vm'
import { transformSync } from 'esbuild'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  allocArray,
  allocString,
  compact,
  createHeap,
  createSharedHeap,
  fast,
  freeArray,
  NULL,
  owned,
  readString,
  refreshArray,
  resizeArray,
} from '../src/index.ts'
import { bundled } from './support/bundle.ts'
import { bytesAt, refusal } from './support/heaps.ts'
import { MockSpace } from './support/mock-space.ts'

const size = 2 ** 16

describe('typed arrays', () => {
  const types = [Uint8Array, Uint8ClampedArray, Int16Array, Float32Array, Float64Array, BigInt64Array]

  test.each(types.flatMap((type) => [fast, compact].map((scheme) => [type.name, scheme.name, type, scheme])))(
    'a %s in %s starts as zeros, and keeps its elements when it is resized',
    (_type, _scheme, type, scheme) => {
      const heap = createHeap({ buffer: new Uint8Array(size).fill(0xff).buffer, scheme })
      heap.malloc(2)
      const one = type === BigInt64Array ? 1n : 1
      const array = allocArray(heap, type, 5)
      expect(array).toEqual(new type(5))
      expect(heap.usableSize(array.byteOffset)).toBeGreaterThanOrEqual(array.byteLength)
      const longer = resizeArray(array.fill(one), 900)
      expect(longer).toEqual(new type(900).fill(one, 0, 5))
      freeArray(resizeArray(longer, 0))
      expect(heap.stats().liveBlocks).toBe(1)
    },
  )

  test('a view that is spent is refused, even once its address is in use again', () => {
    const heap = createHeap({ size })
    const first = allocArray(heap, Int32Array, 4)
    freeArray(first)
    const second = allocArray(heap, Int32Array, 4)
    expect(second.byteOffset).toBe(first.byteOffset)
    for (const call of [freeArray, refreshArray]) expect(() => call(first)).toThrow(refusal('INVALID_POINTER', 'freed'))
    expect(() => freeArray(second.subarray(0, 2))).toThrow(refusal('INVALID_POINTER', 'subarray'))
    expect(heap.stats().liveBlocks).toBe(1)
  })

  test('with no room, it throws, and the array is as it was', () => {
    const array = allocArray(createHeap({ size }), Uint8Array, 2).fill(3)
    expect(() => resizeArray(array, size)).toThrow(refusal('OUT_OF_MEMORY', '65536 bytes'))
    expect([...refreshArray(array)]).toEqual([3, 3])
  })

  test('a view that went stale can be refreshed, resized and freed', () => {
    const wasm = new WebAssembly.Memory({ initial: 1 })
    const heap = createHeap({ wasm })
    const [one, two] = [1, 2].map((value) => allocArray(heap, Uint16Array, 2).fill(value))
    wasm.grow(1)
    expect(one).toHaveLength(0)
    expect([...refreshArray(one)]).toEqual([1, 1])
    expect([...resizeArray(two, 2 ** 20).subarray(0, 3)]).toEqual([2, 2, 0])
    freeArray(one)
    expect(heap.stats().liveBlocks).toBe(1)
  })

  test('bad arguments are refused', () => {
    const heap = createHeap({ size })
    expect(() => allocArray(heap, Array, 1)).toThrow(refusal('INVALID_ARGUMENT', 'Float32Array'))
    expect(() => allocArray(heap, Uint8Array, 1.5)).toThrow(refusal('INVALID_SIZE'))
    expect(() => allocArray({ memory: {} }, Uint8Array, 1)).toThrow(refusal('INVALID_ARGUMENT', 'space.array'))
  })
})

describe('strings', () => {
  test.each([
    ['a flat heap', () => createHeap({ size })],
    ['a shared heap', () => createSharedHeap({ size })],
    ['a space', () => createHeap({ space: new MockSpace(size, 256) })],
  ])('any text in %s is the bytes that Buffer makes of it, and reads back', (_, open) => {
    const heap = open()
    const texts = fc.string({ unit: 'binary' }).map((text) => text.replaceAll('\0', ''))
    const property = fc.property(texts, (text) => {
      const pointer = allocString(heap, text)
      const expected = Buffer.from(`${text}\0`)
      expect(expected.equals(bytesAt(heap, pointer, expected.length))).toBe(true)
      expect(readString(heap, pointer)).toBe(text)
      heap.free(pointer)
    })
    fc.assert(property, { seed: 1, examples: [['\ufeffmark']] })
  })

  test('a length reads part of one', () => {
    const heap = createHeap({ size })
    expect(readString(heap, allocString(heap, 'añb') + 1, 2)).toBe('ñ')
  })

  test('what would not read back is refused, and no room gives NULL', () => {
    const heap = createHeap({ size })
    expect(() => allocString(heap, 'a\0b')).toThrow(refusal('INVALID_ARGUMENT', 'index 1'))
    expect(() => allocString(heap, '\ud800')).toThrow(refusal('INVALID_ARGUMENT', 'surrogate'))
    expect(allocString(heap, 'x'.repeat(size))).toBe(NULL)
    expect(() => readString(heap, NULL)).toThrow(refusal('INVALID_POINTER', 'NULL'))
    heap.memory.setUint8(size - 1, 65)
    expect(() => readString(heap, size - 1)).toThrow(refusal('INVALID_POINTER', 'no zero byte'))
  })
})

test('using frees blocks and arrays once, however the scope ends', () => {
  const source = `{
    using block = owned(heap, heap.malloc(10))
    using array = allocArray(heap, Float32Array, 4)
    using longer = resizeArray(array, 400)
    throw new Error(heap.stats().liveBlocks + ' live')
  }`
  const heap = createHeap({ size })
  const scope = { heap, owned, allocArray, resizeArray }
  const run = new Function(...Object.keys(scope), transformSync(source, { target: 'node20' }).code)
  expect(() => run(...Object.values(scope))).toThrow('2 live')
  expect(heap.stats().liveBlocks).toBe(0)
  expect(() => owned(heap, heap.malloc(size))).toThrow(refusal('OUT_OF_MEMORY'))
})

test('using finds what is made after a polyfill of Symbol.dispose that follows the import', () => {
  const program = `const Symbol = Object.assign((name) => globalThis.Symbol(name), { for: globalThis.Symbol.for, iterator: globalThis.Symbol.iterator })
    ${bundled()}
    Symbol.dispose = Symbol('Symbol.dispose')
    const heap = mem.createHeap({ size: 65536 })
    const made = [
      mem.owned(heap, heap.malloc(8)),
      mem.allocArray(heap, Uint8Array, 8),
      mem.createArena({ heap, size: 8 }),
      mem.createPool({ heap, blockSize: 8, count: 1 }),
    ]
    const before = heap.stats().liveBlocks
    for (const each of made) each[Symbol.dispose]()
    before + ' ' + heap.stats().liveBlocks`
  expect(runInNewContext(program)).toBe('4 0')
})
