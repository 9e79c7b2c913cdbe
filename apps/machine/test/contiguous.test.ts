import { SwapError } from '@mem/pager'
import { spawn, yieldNow } from '@mem/threads'
import { expect, test } from 'vitest'
import { filled, flakySwap, holdsOnly, open, PAGE, physical, range, small } from './support.ts'

const HEADER = 16

/** The page records, read from the start of physical memory. */
function recordsOf(machine) {
  const memory = physical(machine)
  const frames = machine.frames().filter(({ use }) => use !== 'kernel')
  return frames.map((_, index) => {
    const [address, owner, id, continues, next] = range(0, 5).map((field) =>
      memory.getInt32(index * 20 + field * 4, true),
    )
    return { address, owner, id, continues, next }
  })
}

test('the page records come first, and say which frames are free and which shared', () => {
  const records = recordsOf(open({ preset: 'contiguous' }))
  expect(records.map(({ owner }) => owner)).toEqual([...Array(2034).fill(-1), ...Array(4).fill(-2)])
  expect(records.map(({ address }) => address / PAGE)).toEqual(range(10, 2038))
})

test('a block lies unbroken in physical memory, behind its header', () => {
  const machine = open({ preset: 'contiguous' })
  machine.run(function* () {
    const pointer = filled(machine, 3 * PAGE, 7)
    expect(machine.peek(pointer, 3 * PAGE).every((byte) => byte === 7)).toBe(true)
    const second = machine.malloc(8)
    const word = (offset) => physical(machine).getUint32(second - HEADER + offset, true)
    expect({ size: word(0), free: word(4), previous: word(8) }).toEqual({
      size: 8,
      free: 0,
      previous: pointer - HEADER,
    })
  })
})

test.each([
  [12, 'to free frames', false],
  [6, 'to swap, when there are none', true],
])("with %i frames, the running thread's pages are first, and the others move %s", (frames, _, swaps) => {
  const machine = small('contiguous', frames, 16)
  const expectedRecord = (pages, { frame, use, owner, page }) => {
    if (use === 'free') return { address: frame * PAGE, owner: -1, id: -1, continues: 0, next: -1 }
    const after = pages.find((other) => other.owner === owner && other.page === page + 1)
    return { address: frame * PAGE, owner, id: page - 1, continues: after ? 1 : 0, next: after?.frame ?? -1 }
  }
  machine.run(function* () {
    for (const id of [1, 2, 3]) {
      spawn(function* () {
        const bytes = (id + 2) * PAGE - 100
        const pointer = filled(machine, bytes, id)
        for (const _ of range(0, 3)) {
          yield* yieldNow()
          expect(machine.pages(id).map(({ frame }) => frame)).toEqual(range(1, id + 2))
          expect(machine.peek(pointer, bytes).every((byte) => byte === id)).toBe(true)
          const userFrames = machine.frames().slice(1, -4)
          expect(recordsOf(machine).slice(0, -4)).toEqual(
            userFrames.map((frame) => expectedRecord(machine.pages(), frame)),
          )
        }
      })
    }
  })
  expect(machine.stats().swapOuts > 0).toBe(swaps)
})

test.each(['doublyLinked', 'fast'])('only trailing pages are given back, with %s', (scheme) => {
  const machine = open({ preset: 'contiguous', scheme })
  machine.run(function* () {
    const [, middle, last] = [2000, 5 * PAGE, 2000].map((bytes) => machine.malloc(bytes))
    machine.free(middle)
    expect(machine.stats().heldPages).toBe(6)
    machine.free(last)
    expect(machine.stats().heldPages).toBe(1)
  })
})

test('an I/O error during a switch is thrown in the incoming thread', () => {
  const swap = flakySwap(16)
  const machine = small('contiguous', 4, 16, { swap })
  machine.run(function* () {
    const pointer = filled(machine, 3 * PAGE, 1)
    spawn(function* () {
      filled(machine, 3 * PAGE, 2)
      swap.fails = () => true
      yield* yieldNow()
    })
    let error = null
    try {
      yield* yieldNow()
    } catch (caught) {
      error = caught
    }
    swap.fails = () => false
    expect(error).toBeInstanceOf(SwapError)
    expect(holdsOnly(machine, pointer, 3 * PAGE, 1)).toBe(true)
  })
})
