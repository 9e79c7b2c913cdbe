import { checked, fast, schemes } from '@mem/allocator'
import { SwapError } from '@mem/pager'
import { spawn } from '@mem/threads'
import { describe, expect, test } from 'vitest'
import { NULL, presets, SegmentationFault } from '../src/index.ts'
import { filled, holdsOnly, MB, open, PAGE, PRIVATE, randomBelow, range, small, thrown } from './support.ts'

const GB = 2 ** 30
const posix = (options = {}) => open({ preset: 'posix', memory: MB, ...options })
const faults = (machine, address) => thrown(() => machine.memory.getUint8(address)) instanceof SegmentationFault

test('it has 256 MiB, swap for all 4 GiB, and no frame set aside', () => {
  expect(open({ preset: 'posix' }).geometry).toMatchObject({
    memory: presets.posix.memory,
    swap: 4 * GB,
    userFrames: 65536,
    sharedPages: 0,
    scheme: 'fast',
    align: 16,
    privateHeaps: false,
  })
})

describe('the heap', () => {
  test("any thread may use any thread's blocks, which outlive it, and the run", () => {
    const machine = posix()
    const before = filled(machine, 100, 1)
    const kept = machine.run(function* () {
      const theirs = yield* spawn(function* () {
        machine.free(before)
        return filled(machine, 100, 2)
      }).join()
      return machine.realloc(theirs, 50_000)
    })
    expect(holdsOnly(machine, kept, 100, 2)).toBe(true)
    expect(machine.stats().liveBlocks).toBe(1)
    machine.free(kept)
    expect(thrown(() => machine.free(kept)).code).toBe('INVALID_POINTER')
    expect(machine.usableSize(machine.shalloc(MB))).toBeGreaterThanOrEqual(MB)
    machine.check()
  })

  test('the stack of a thread goes back when it ends', () => {
    const machine = posix()
    machine.run(function* () {
      machine.memory.setUint8(machine.alloca(10), 1)
    })
    expect(machine.stats().liveBlocks).toBe(0)
  })

  const ALL_SCHEMES = [...Object.values(schemes), checked(fast)]
  test.each(ALL_SCHEMES)('$name gives multiples of 16, in one frame', (scheme) => {
    const machine = small('posix', 1, 400, { scheme })
    const sizes = range(1, 60).map((index) => index ** 2 + (index % 7))
    const pointers = sizes.map((bytes, index) => filled(machine, bytes, index))
    expect(pointers.filter((pointer) => pointer % 16 !== 0 || pointer < 65536)).toEqual([])
    expect(sizes.every((bytes, index) => holdsOnly(machine, pointers[index], bytes, index))).toBe(true)
    machine.check()
  })

  test('malloc gives NULL for what memory and swap cannot back', () => {
    const machine = posix({ swap: 0 })
    expect(machine.malloc(MB + 1)).toBe(NULL)
    expect(holdsOnly(machine, filled(machine, MB - PAGE, 3), MB - PAGE, 3)).toBe(true)
    expect(machine.malloc(2 * PAGE)).toBe(NULL)
  })

  test('a full heap has left room for the mappings', () => {
    const machine = posix({ swap: MB })
    machine.mmap(0, 16 * MB)
    let granted = 0
    while (machine.malloc(4000) !== NULL) granted += 4000
    expect(granted).toBeGreaterThan(1.8 * MB)
    machine.memory.fill(0, 1, 32 * PAGE)
    expect(machine.memory.getUint8(32 * PAGE - 1)).toBe(1)
  })

  test('a calloc of 3 GiB touches no page, and its pages go back', () => {
    const machine = posix()
    const pointer = machine.calloc(3, GB)
    expect(machine.stats()).toMatchObject({ faults: 0, swapOuts: 0 })
    machine.memory.setFloat64(pointer + 3 * GB - 8, 1.5)
    expect([machine.memory.getFloat64(pointer + 3 * GB - 8), machine.memory.getUint8(pointer + GB)]).toEqual([1.5, 0])
    machine.free(pointer)
    expect(machine.stats().heldPages).toBeLessThan(1000)
    expect(faults(machine, pointer + GB)).toBe(true)
  })

  test('it starts above the bottom mappings, and keeps out of the others', () => {
    const machine = posix()
    machine.mmap(65536, MB)
    machine.mmap(2 * MB, MB)
    machine.mmap(4 * GB - MB, MB)
    machine.stats()
    machine.check()
    machine.mmap(3 * MB, PAGE)
    const first = machine.malloc(10)
    expect(first - (first % PAGE)).toBe(3 * MB + PAGE)
    expect(machine.mmap(3 * MB + PAGE, PAGE)).toBe(false)
    expect(machine.mmap(64 * MB, 4 * GB - 65 * MB)).toBe(true)
    expect(machine.malloc(64 * MB)).toBe(NULL)
    machine.munmap(64 * MB, GB)
    expect(machine.malloc(64 * MB)).not.toBe(NULL)
    machine.check()
  })
})

describe('mmap', () => {
  test('all 4 GiB can be mapped, and only what is written takes room', () => {
    const machine = small('posix', 2, 1)
    expect(faults(machine, 0)).toBe(true)
    expect(machine.mmap(0, 4 * GB)).toBe(true)
    for (const address of [0, GB, 4 * GB - 1]) machine.memory.setUint8(address, 7)
    expect(machine.memory.getUint8(2 * GB)).toBe(0)
    const error = thrown(() => machine.memory.setUint8(2 * GB, 1))
    expect([error instanceof SwapError, error.code]).toEqual([true, 'FULL'])
    expect([machine.malloc(1), machine.memory.getUint8(0), faults(machine, 4 * GB)]).toEqual([NULL, 7, true])
    machine.check()
  })

  test('it agrees with a model of the pages', () => {
    const machine = small('posix', 4, 64)
    const random = randomBelow(1)
    /** By page: its first byte, or undefined while it is unmapped. */
    const model = Array(48).fill(undefined)
    for (let step = 0; step < 600; step++) {
      const [first, count] = [random(40), random(8)]
      const free = model.slice(first, first + count).every((value) => value === undefined)
      if (random(3) === 0) {
        machine.munmap(first * PAGE, count * PAGE)
        model.fill(undefined, first, first + count)
      } else {
        expect(machine.mmap(first * PAGE, count * PAGE)).toBe(free)
        if (free) model.fill(0, first, first + count)
      }
      const page = random(48)
      if (model[page] === undefined) expect(faults(machine, page * PAGE)).toBe(true)
      else {
        expect(machine.memory.getUint8(page * PAGE)).toBe(model[page])
        model[page] = 1 + random(255)
        machine.memory.setUint8(page * PAGE, model[page])
      }
    }
    machine.check()
  })

  test("munmap leaves the heap's pages alone", () => {
    const machine = posix()
    const pointer = filled(machine, 100, 5)
    machine.munmap(0, 4 * GB)
    expect(holdsOnly(machine, pointer, 100, 5)).toBe(true)
  })

  test.each([
    [1, PAGE],
    [0, 100],
    [-PAGE, PAGE],
    [4 * GB, PAGE],
    ['0', PAGE],
    [0, Number.NaN],
  ])('%o, %o is refused', (address, bytes) => {
    const machine = posix()
    for (const call of [machine.mmap, machine.munmap]) {
      expect(thrown(() => call(address, bytes)).code).toBe('INVALID_ARGUMENT')
    }
  })

  test.each(PRIVATE)('%s has none', (preset) => {
    expect(thrown(() => open({ preset }).mmap(0, PAGE)).code).toBe('UNSUPPORTED')
  })
})

test('nothing works after close', () => {
  const machine = posix()
  const pointer = machine.malloc(10)
  machine.close()
  const { malloc, free, mmap, memory, mmu } = machine
  const calls = [
    () => malloc(1),
    () => free(pointer),
    () => mmap(0, PAGE),
    () => memory.getUint8(pointer),
    () => mmu.translate(pointer, 'read-only'),
  ]
  for (const call of calls) expect(thrown(call).code).toBe('CLOSED')
})
