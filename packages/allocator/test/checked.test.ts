import { describe, expect, test } from 'vitest'
import { checked, createHeap, fast, NULL } from '../src/index.ts'
import { everyScheme, exhaust, refusal } from './support/heaps.ts'
import { Model } from './support/model.ts'
import { Random } from './support/random.ts'

const open = (scheme = fast, options = {}) => createHeap({ size: 2 ** 18, scheme: checked(scheme, options) })

describe.each(everyScheme)('checked(%s)', (_, scheme) => {
  test.each([
    [10, 'past the end'],
    [-1, 'before the start'],
  ])('catches a write at byte %i of 10', (offset, words) => {
    const heap = open(scheme)
    const pointer = heap.malloc(10, 'a.c:1')
    heap.memory.setUint8(pointer + offset, 0)
    const message = expect.stringMatching(new RegExp(`${words}.*allocated at a.c:1.*free called at a.c:2`, 's'))
    expect(() => heap.free(pointer, 'a.c:2')).toThrow(expect.objectContaining({ code: 'OVERRUN', message }))
    expect(heap.stats().liveBlocks).toBe(1)
  })

  test('catches a write after free, and a second free', () => {
    const heap = open(scheme)
    const pointer = heap.malloc(10, 'a.c:1')
    heap.free(pointer, 'a.c:2')
    expect(heap.malloc(10)).not.toBe(pointer)
    const history = 'allocated at a.c:1\n  freed at a.c:2\n  '
    expect(() => heap.free(pointer, 'a.c:3')).toThrow(refusal('INVALID_POINTER', `${history}free called at a.c:3`))
    heap.memory.setUint8(pointer + 4, 0)
    expect(() => heap.check()).toThrow(refusal('USE_AFTER_FREE', history))
  })

  test('gives up what it holds back before it gives NULL', () => {
    const heap = open(scheme)
    const pointers = exhaust(heap, 5000)
    for (const pointer of pointers) heap.free(pointer)
    expect(heap.malloc(200_000)).not.toBe(NULL)
  })

  test('agrees with a model, and reports nothing', () => {
    const model = new Model(open(scheme, { quarantine: 5000 }), new Random(1), 12)
    for (let step = 0; step < 600; step++) model.step(60)
    expect(() => model.audit()).not.toThrow()
  })
})

test('a write after free is caught as the block leaves the quarantine', () => {
  const heap = open(fast, { quarantine: 0 })
  const [first, second] = exhaust(heap, 8, 2)
  heap.free(first)
  heap.memory.setUint8(first, 1)
  expect(() => heap.free(second)).toThrow(refusal('USE_AFTER_FREE', 'byte 0'))
})

test('leaks are grouped by the line that made them, which comes from the stack', () => {
  const heap = open()
  const line = Number(/:(\d+):\d+\)?$/m.exec(new Error().stack)[1])
  const small = [1, 2, 3].map((bytes) => heap.malloc(bytes))
  const large = heap.calloc(10, 10)
  heap.free(small[0])
  expect(heap.leaks()).toEqual([
    { site: expect.stringMatching(`checked.test.ts:${line + 2}$`), blocks: 1, bytes: 100, pointers: [large] },
    { site: expect.stringMatching(`checked.test.ts:${line + 1}$`), blocks: 2, bytes: 5, pointers: small.slice(1) },
  ])
})

test('a pointer into a block is told which', () => {
  const heap = open()
  expect(() => heap.free(heap.malloc(10, 'a.c:1') + 4)).toThrow(refusal('INVALID_POINTER', '4 bytes into the 10-byte'))
})
