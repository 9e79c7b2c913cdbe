import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { attachSharedHeap, createSharedHeap, NULL, readString } from '../../src/index.ts'
import { exhaust, largestGranted, refusal } from '../support/heaps.ts'
import { Model } from '../support/model.ts'
import { Random } from '../support/random.ts'

const size = 2 ** 18

test.each([6, 10, 15])('two attachments, used by turns, agree with a model, at sizes up to 2^%i', (bits) => {
  const buffer = new SharedArrayBuffer(size + 64)
  const junk = new Uint8Array(buffer).fill(0xa5)
  const heaps = [
    createSharedHeap({ buffer, byteOffset: 32, byteLength: size }),
    attachSharedHeap(buffer, { byteOffset: 32 }),
  ]
  const largest = largestGranted(heaps[0], size)
  const random = new Random(bits)
  const either = new Proxy(
    {},
    {
      get(_, name) {
        const heap = random.pick(heaps)
        return typeof heap[name] === 'function' ? heap[name].bind(heap) : heap[name]
      },
    },
  )
  const model = new Model(either, random, bits)
  for (let step = 0; step < 4000; step++) {
    model.step(step % 2000 < 1200 ? 75 : 15)
    if (step % 200 === 0) model.audit()
  }
  model.drain()
  expect(largestGranted(heaps[1], size)).toBe(largest)
  expect([...junk.subarray(0, 32), ...junk.subarray(-32)]).toEqual(Array(64).fill(0xa5))
})

test("the blocks in one worker's cache serve another that has run out", () => {
  const first = createSharedHeap({ size })
  const { largestFree } = first.stats()
  const pointers = exhaust(first, 40)
  for (const pointer of pointers) first.free(pointer)
  expect(attachSharedHeap(first.buffer).malloc(largestFree)).not.toBe(NULL)
  expect(first.malloc(40)).toBe(NULL)
})

test('every address that starts no live block is refused, whoever has freed it', () => {
  const first = createSharedHeap({ size })
  const second = attachSharedHeap(first.buffer)
  const [live, ...freed] = [20, 20, 5000].map((bytes) => first.malloc(bytes))
  for (const pointer of freed) second.free(pointer)
  for (let address = 8; address <= size + 64; address += 8) {
    if (address !== live) expect(() => first.free(address)).toThrow('not the start of a live block')
  }
  expect(first.stats().liveBlocks).toBe(1)
})

test('blocks above 2 GiB', () => {
  const heap = createSharedHeap({ size: 2 ** 32 })
  heap.malloc(3 * 2 ** 30)
  const pointer = heap.realloc(heap.malloc(10), 5000)
  expect(pointer).toBeGreaterThan(3 * 2 ** 30)
  attachSharedHeap(heap.buffer).free(pointer)
  expect(heap.stats().liveBlocks).toBe(1)
})

function copyOf(bytes, length = bytes.length, at = 0) {
  const buffer = new SharedArrayBuffer(length)
  new Uint8Array(buffer).set(bytes.subarray(0, length - at), at)
  return buffer
}

test('attaching to anything else is refused, and changes nothing', () => {
  const image = new Uint8Array(createSharedHeap({ size }).buffer)
  for (const [buffer, words, byteOffset] of [
    [new SharedArrayBuffer(8), 'no shared heap'],
    [new SharedArrayBuffer(size), 'no shared heap'],
    [copyOf(image.with(4, 2)), 'version 2'],
    [copyOf(image, size / 2), 'does not fit'],
    [copyOf(image.with(13, 0x20)), 'damaged'],
    [copyOf(image, size + 16, 16), 'made at byte 0', 16],
  ]) {
    const before = Buffer.from(new Uint8Array(buffer))
    expect(() => attachSharedHeap(buffer, { byteOffset })).toThrow(refusal('BAD_FORMAT', words))
    expect(before.equals(new Uint8Array(buffer))).toBe(true)
  }
  expect(() => attachSharedHeap(new ArrayBuffer(size))).toThrow(refusal('INVALID_OPTIONS', 'SharedArrayBuffer'))
  expect(() => createSharedHeap({ buffer: image.buffer })).toThrow(refusal('INVALID_OPTIONS', 'there already'))
  expect(() => createSharedHeap({ size: 100 })).toThrow(refusal('INVALID_OPTIONS', '4096'))
})

test('an image of version 1 opens whole', () => {
  const heap = attachSharedHeap(copyOf(gunzipSync(readFileSync(new URL('version-1.bin.gz', import.meta.url)))))
  heap.check()
  const live = [...heap.blocks()].filter(({ free }) => !free)
  const texts = live.map(({ pointer }) => readString(heap, pointer)).sort()
  expect(texts).toEqual([1, 30, 400, 700, 9000].map((length) => 'x'.repeat(length)))
  for (const { pointer } of live) heap.free(pointer)
  expect(largestGranted(heap, size)).toBe(createSharedHeap({ size: 65536 }).stats().largestFree)
})

test('a refusal does not hide the blocks that are cached after it', () => {
  const first = createSharedHeap({ size })
  const second = attachSharedHeap(first.buffer)
  const pointers = exhaust(first, 8).sort((one, other) => one - other)
  for (let index = 0; index + 4 < pointers.length; index += 997) {
    expect(second.malloc(50)).toBe(NULL)
    for (const pointer of pointers.slice(index, index + 4)) first.free(pointer)
    expect(second.malloc(50)).toBe(pointers[index])
  }
  first.check()
})
