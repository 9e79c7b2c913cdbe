import { spawn, yieldNow } from '@mem/threads'
import { expect, test } from 'vitest'
import { NULL } from '../src/index.ts'
import { filled, holdsOnly, open, PAGE, physical, range, small } from './support.ts'

const HEADER = 12
const bytesOf = (pages) => pages * PAGE - HEADER
const framesOf = (machine, thread) => machine.pages(thread).map(({ frame }) => frame)

test('a block is whole pages with a header at its front, and the first that fits is reused', () => {
  const machine = open({ preset: 'blocks' })
  machine.run(function* () {
    yield* spawn(function* () {
      const [first, second, third] = [1, PAGE, 1].map((bytes) => machine.malloc(bytes))
      expect([first, second, third].map((pointer) => (pointer - HEADER) / PAGE)).toEqual([1, 2, 4])
      const word = (offset) => physical(machine).getInt32(second - HEADER + offset, true)
      expect({ owner: word(0), free: word(4), size: word(8) }).toEqual({ owner: 1, free: 0, size: bytesOf(2) })
      machine.free(first)
      machine.free(second)
      expect(machine.malloc(bytesOf(3))).toBe(first)
    }).join()
  })
})

test('there are at most four shared blocks', () => {
  const machine = open({ preset: 'blocks' })
  expect(range(0, 5).map(() => machine.shalloc(1) !== NULL)).toEqual([true, true, true, true, false])
})

test('a whole block is evicted as one extent, and comes back to its own address', () => {
  const machine = small('blocks', 8, 16)
  machine.run(function* () {
    const evicted = filled(machine, bytesOf(5), 1)
    filled(machine, bytesOf(3), 2)
    expect(machine.malloc(1)).toBe(NULL)
    yield* spawn(function* () {
      expect(filled(machine, 1, 3)).toBe(evicted)
      expect(framesOf(machine, 0)).toEqual([-1, -1, -1, -1, -1, 6, 7, 8])
      expect(machine.swapExtents()).toEqual([{ offset: 0, size: 5 * PAGE, owner: 0, page: 1 }])
    }).join()
    machine.memory.getUint8(evicted + 3 * PAGE)
    expect(framesOf(machine, 0)).toEqual(range(1, 8))
    expect(holdsOnly(machine, evicted, bytesOf(5), 1)).toBe(true)
  })
})

test('with no room in swap for a whole block, only the pages in the way are exchanged', () => {
  const machine = small('blocks', 8, 2)
  machine.run(function* () {
    const large = filled(machine, bytesOf(8), 1)
    spawn(function* () {
      const pointer = filled(machine, bytesOf(2), 2)
      expect(framesOf(machine, 0)).toEqual([-1, -1, ...range(3, 6)])
      yield* yieldNow()
      expect(holdsOnly(machine, pointer, bytesOf(2), 2)).toBe(true)
    })
    yield* yieldNow()
    expect(holdsOnly(machine, large, bytesOf(8), 1)).toBe(true)
  })
})

test("each switch protects every block but the new thread's", () => {
  const machine = open({ preset: 'blocks' })
  machine.run(function* () {
    for (const id of [1, 2, 3]) {
      spawn(function* () {
        machine.malloc(id * PAGE)
        yield* yieldNow()
        const pages = machine.pages()
        expect(pages).toHaveLength(9)
        expect(pages.map((page) => page.protected)).toEqual(pages.map(({ owner }) => owner !== id))
        yield* yieldNow()
      })
    }
  })
})
