import { describe, expect, test } from 'vitest'
import { checked, createHeap, createSharedHeap, FlatMemory, fast, NULL } from '../src/index.ts'
import { everyScheme, refusal } from './support/heaps.ts'

const size = 2 ** 16
const BAD = [-1, -8, 1.5, Number.NaN, Number.POSITIVE_INFINITY, '8', 8n, undefined, null, {}]

const heaps = [
  ...[...everyScheme, ['checked', checked(fast)]].map(([name, scheme]) => [name, () => createHeap({ size, scheme })]),
  ['shared', () => createSharedHeap({ size })],
]

describe.each(heaps)('%s', (_, open) => {
  test('refuses what is no size, pointer or alignment, and changes nothing', () => {
    const heap = open()
    const pointer = heap.malloc(8)
    const before = [...heap.blocks()]
    for (const bad of BAD) {
      expect(() => heap.malloc(bad)).toThrow(refusal('INVALID_SIZE', 'malloc'))
      expect(() => heap.calloc(bad, 1)).toThrow(refusal('INVALID_SIZE'))
      expect(() => heap.calloc(1, bad)).toThrow(refusal('INVALID_SIZE'))
      expect(() => heap.realloc(pointer, bad)).toThrow(refusal('INVALID_SIZE', 'realloc'))
      expect(() => heap.realloc(NULL, bad)).toThrow(refusal('INVALID_SIZE', 'realloc'))
      expect(() => heap.alignedAlloc(8, bad)).toThrow(refusal('INVALID_SIZE'))
      expect(() => heap.alignedAlloc(bad, 8)).toThrow(refusal('INVALID_ALIGNMENT'))
    }
    for (const bad of [...BAD, pointer + 0.5, String(pointer), BigInt(pointer), pointer + 2 ** 32, pointer - 2 ** 32]) {
      expect(() => heap.free(bad)).toThrow(refusal('INVALID_POINTER', 'free'))
      expect(() => heap.realloc(bad, 8)).toThrow(refusal('INVALID_POINTER'))
      expect(() => heap.usableSize(bad)).toThrow(refusal('INVALID_POINTER'))
    }
    expect(() => heap.alignedAlloc(24, 8)).toThrow(refusal('INVALID_ALIGNMENT', '24'))
    expect([...heap.blocks()]).toEqual(before)
  })

  test('follows C for NULL and for 0', () => {
    const heap = open()
    heap.free(NULL)
    const pointer = heap.realloc(NULL, 10)
    expect(heap.usableSize(pointer)).toBeGreaterThanOrEqual(10)
    expect(heap.realloc(pointer, 0)).toBe(NULL)
    expect(heap.stats().liveBlocks).toBe(0)
  })
})

test.each([
  [undefined, 'exactly one of'],
  [{ size, buffer: new ArrayBuffer(8) }, 'exactly one of'],
  [{ size: 1 << 31 }, 'not -2147483648'],
  [{ size: 2 ** 32 + 1 }, 'size must be'],
  [{ size, base: 8 }, 'base is no option'],
  [{ size, scheme: 'fast' }, 'scheme must be'],
  [{ buffer: new Uint8Array(8) }, '.buffer of a view'],
  [{ buffer: new ArrayBuffer(8), byteOffset: 4, byteLength: 5 }, 'byteLength must be'],
  [{ wasm: {} }, 'WebAssembly.Memory'],
  [{ space: {} }, 'createSpace'],
])('createHeap(%o) is refused', (options, words) => {
  expect(() => createHeap(options)).toThrow(refusal('INVALID_OPTIONS', words))
})

test('flat memory moves ranges as memmove does, and refuses one that is out of bounds', () => {
  for (const [target, source, length] of [
    [0, 4, 16],
    [4, 0, 16],
    [1, 200, 7],
    [20, 10, 200],
    [10, 20, 200],
  ]) {
    const model = Uint8Array.from({ length: 256 }, (_, index) => index)
    const memory = new FlatMemory(model.slice().buffer)
    memory.copy(target, source, length)
    expect(new Uint8Array(memory.buffer)).toEqual(model.copyWithin(target, source, source + length))
  }
  const memory = new FlatMemory(new ArrayBuffer(8))
  expect(() => memory.fill(4, 1, 5)).toThrow(RangeError)
  expect(() => memory.read(-1, new Uint8Array(1))).toThrow(RangeError)
  expect(memory.getFloat64(0)).toBe(0)
})
