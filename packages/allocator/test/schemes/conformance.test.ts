import { describe, expect, test } from 'vitest'
import { createHeap, type Heap, NULL } from '../../src/index.ts'
import { blockAt, bytesAt, everyScheme, exhaust, INVALID_POINTER, largestGranted } from '../support/heaps.ts'
import { places, SIZE } from '../support/places.ts'

const GIB = 2 ** 30

function codeOf(call: () => unknown): unknown {
  try {
    call()
  } catch (error) {
    return (error as { code?: unknown }).code ?? error
  }
}

/** Every call that takes a pointer refuses each of these, and nothing changes. */
function expectRefused(heap: Heap, pointers: number[]): void {
  const before = [...heap.blocks()]
  const accepted = pointers.filter((pointer) =>
    [
      () => heap.free(pointer),
      () => heap.realloc(pointer, 8),
      () => heap.realloc(pointer, 0),
      () => heap.usableSize(pointer),
    ]
      .map(codeOf)
      .some((code) => code !== INVALID_POINTER.code),
  )
  expect(accepted).toEqual([])
  expect([...heap.blocks()]).toEqual(before)
  heap.check()
}

describe.each(everyScheme)('%s', (name, scheme) => {
  test('goes by its own name', () => {
    expect(scheme.name).toBe(name)
  })

  describe.each(['an odd slice of a used buffer', 'a paged space'])('in %s', (place) => {
    const open = () => createHeap({ ...places[place]().source, scheme })

    test('gives distinct pointers for empty blocks', () => {
      const heap = open()
      const pointers = exhaust(heap, 0, 10)
      expect(new Set(pointers).size).toBe(10)
      for (const pointer of pointers) heap.free(pointer)
      expect(heap.stats().liveBlocks).toBe(0)
    })

    test('gives NULL for a size that would wrap', () => {
      const heap = open()
      const pointer = heap.malloc(8)
      for (const bytes of [SIZE, 2 ** 31, 2 ** 32 - 1, 2 ** 32 + 8, 40e9]) {
        expect([heap.malloc(bytes), heap.realloc(pointer, bytes), heap.alignedAlloc(64, bytes)]).toEqual([0, 0, 0])
      }
      expect(heap.calloc(2 ** 16, 2 ** 16 + 1)).toBe(NULL)
      expect(heap.stats().liveBlocks).toBe(1)
    })

    test('reuses the address that was just freed', () => {
      const heap = open()
      for (const bytes of [1, 10, 1000, 20_000]) {
        const pointer = heap.malloc(bytes)
        heap.free(pointer)
        expect(heap.malloc(bytes)).toBe(pointer)
      }
    })

    test('grants the largest free block that it reports, and no more', () => {
      const heap = open()
      const { largestFree } = heap.stats()
      expect(largestFree).toBeGreaterThan(SIZE - 3 * 4096)
      expect(largestGranted(heap, SIZE)).toBe(largestFree)
    })

    test('grants a hole in a full heap to a request of its exact size', () => {
      const heap = open()
      // No size class ends here, and `pagePacked` is left no tail for small blocks to hold.
      const bytes = 17 * 4096 - 24
      const [, hole] = exhaust(heap, bytes)
      exhaust(heap, 512)
      exhaust(heap, 1)
      heap.free(hole)
      expect(heap.malloc(bytes)).toBe(hole)
    })

    test('refuses every address that starts no live block', () => {
      const heap = open()
      const pointers = [5, 40, 1, 100, 24, 9000, 3].map((bytes) => heap.malloc(bytes))
      const freed = [pointers[1], pointers[2], pointers[6]]
      for (const pointer of freed) heap.free(pointer)
      const near = pointers.flatMap((pointer) => Array.from({ length: 65 }, (_, index) => pointer + index - 32))
      const far = [pointers[5] + 4096, pointers[5] + 8192, SIZE - 8, SIZE, 2 ** 31, 2 ** 32 - 8]
      const isWrong = (pointer: number) => pointer > 0 && (freed.includes(pointer) || !pointers.includes(pointer))
      expectRefused(heap, [...near, ...far].filter(isWrong))
    })

    test('refuses a pointer behind a header that is forged in a payload', () => {
      const heap = open()
      const [first, second, third] = exhaust(heap, 40, 3)
      const { address } = blockAt(heap, first)
      const image = bytesAt(heap, address, third + 40 - address)
      const host = heap.malloc(40_000)
      // The copy keeps its place in a page, so that it is aligned as a real block would be.
      const shift = Math.ceil((host - address) / 4096 + 1) * 4096
      heap.memory.write(address + shift, image)
      expectRefused(heap, [first + shift, second + shift, third + shift])
    })

    test('refuses a stale pointer whose old header, links and all, is put back in a payload', () => {
      const heap = open()
      const pointers = exhaust(heap, 9000, 4)
      const from = pointers[0]
      const image = bytesAt(heap, from, pointers[3] + 9000 - from)
      for (const pointer of pointers) heap.free(pointer)
      expect(heap.malloc(heap.stats().largestFree)).toBeLessThanOrEqual(from)
      heap.memory.write(from, image)
      expectRefused(heap, pointers.slice(1))
    })

    test('keeps a block that it cannot grow', () => {
      const heap = open()
      const [pointer] = exhaust(heap, 5000)
      heap.memory.fill(pointer, 7, 5000)
      expect(heap.realloc(pointer, 50_000)).toBe(NULL)
      expect(bytesAt(heap, pointer, 5000).every((byte) => byte === 7)).toBe(true)
    })

    test.each([0, 2])('grows a block beside a free one, and then frees neighbour %i', (side) => {
      const heap = open()
      const [below, pointer, hole, above] = exhaust(heap, 10_000, 4)
      heap.free(hole)
      const live = [below, heap.realloc(pointer, 15_000), above]
      heap.free(live[side])
      heap.check()
      expect(heap.usableSize(live[1])).toBeGreaterThanOrEqual(15_000)
      expect(heap.stats().liveBlocks).toBe(2)
    })
  })

  test('works in a region of any small size', () => {
    for (const size of [...Array(70).keys(), 4095, 4096, 4097, 8191, 8192, 8193, 8194, 8195]) {
      const heap = createHeap({ size, scheme })
      const { largestFree } = heap.stats()
      const pointers = exhaust(heap, 1)
      heap.check()
      for (const pointer of pointers) heap.free(pointer)
      heap.check()
      expect(largestGranted(heap, 16384), `in ${size} bytes`).toBe(largestFree)
    }
  })

  test('allocates, resizes and frees above 2 GiB, up to the last byte', () => {
    const heap = createHeap({ size: 4 * GIB, scheme })
    const large = exhaust(heap, GIB / 2 - 2 ** 16)
    expect(large).toHaveLength(8)
    heap.free(large[6])
    const high = heap.malloc(2 ** 20)
    expect(high).toBeGreaterThan(2 * GIB)
    heap.memory.setUint32(high, 0xcafe, true)
    const grown = heap.realloc(high, 2 ** 21)
    expect(heap.memory.getUint32(grown, true)).toBe(0xcafe)
    heap.free(grown)
    const rest = [2 ** 24, 2 ** 16, 4000, 100, 1].flatMap((bytes) => exhaust(heap, bytes))
    const last = Math.max(...rest, large[7])
    expect(last + heap.usableSize(last)).toBeGreaterThan(4 * GIB - 4096)
    heap.check()
    for (const pointer of [...rest, ...large.filter((_, index) => index !== 6)]) heap.free(pointer)
    heap.check()
    expect(heap.stats().liveBlocks).toBe(0)
  })
})
