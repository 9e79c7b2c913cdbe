import { schemes } from '@mem/allocator'
import { Barrier, spawn } from '@mem/threads'
import { expect, test } from 'vitest'
import { NULL } from '../src/index.ts'
import { filled, holdsOnly, MB, open, PAGE, range, small, thrown } from './support.ts'

const GB = 2 ** 30

/** Swap that is promised and never used. */
const vastSwap = () => ({ size: 8 * GB, read: () => 0, write: () => 0, close() {} })

test.each(Object.keys(schemes))('one thread holds more than memory, with %s', (scheme) => {
  const machine = open({ scheme, memory: MB })
  machine.run(function* () {
    const sizes = [3 * MB, ...Array(400).fill(25_000), ...range(1, 100)]
    const pointers = sizes.map((bytes, index) => filled(machine, bytes, 1 + (index % 255)))
    expect(sizes.every((bytes, index) => holdsOnly(machine, pointers[index], bytes, 1 + (index % 255)))).toBe(true)
    machine.check()
    for (const pointer of pointers) machine.free(pointer)
    expect(machine.malloc(17 * MB - 8 * PAGE)).not.toBe(NULL)
  })
  expect(machine.stats().swapIns).toBeGreaterThan(2000)
})

test('every page of memory and swap can be had, and not one more', () => {
  const machine = open()
  machine.run(function* () {
    expect(machine.malloc(6140 * PAGE + 1)).toBe(NULL)
    const all = machine.malloc(6140 * PAGE)
    expect([all > 0, machine.malloc(1)]).toEqual([true, NULL])
  })
})

test("pages that other threads' heaps keep for later are taken back before NULL", () => {
  const machine = small('standard', 32, 96)
  machine.run(function* () {
    const step = new Barrier(3)
    for (const kept of [0, 1]) {
      spawn(function* () {
        const pointers = range(1, 100).map((index) => machine.malloc(8 * index))
        for (const pointer of pointers.slice(kept)) machine.free(pointer)
        yield* step.wait()
        yield* step.wait()
      })
    }
    yield* step.wait()
    expect(machine.stats().heldPages).toBeGreaterThan(10)
    expect(machine.malloc(127 * PAGE)).not.toBe(NULL)
    machine.check()
    yield* step.wait()
  })
})

test('5,000 threads hold a page each, and no two the same address', () => {
  const machine = open()
  const pages = new Set()
  machine.run(function* () {
    const allThere = new Barrier(5000)
    function* hold(index) {
      const pointer = machine.malloc(100)
      machine.memory.setUint32(pointer, index)
      pages.add(Math.floor(pointer / PAGE))
      yield* allThere.wait()
      if (machine.memory.getUint32(pointer) !== index) throw new Error('damaged')
    }
    for (const index of range(1, 5000)) spawn(hold, index)
  })
  expect(pages.size).toBe(5000)
  expect(machine.stats()).toMatchObject({ heldPages: 0, threads: 0 })
  machine.check()
})

test('small blocks do not pin the addresses of large ones that have gone', () => {
  const machine = open()
  machine.run(function* () {
    const step = new Barrier(1001)
    function* churn() {
      const large = machine.malloc(10 * MB)
      machine.malloc(10)
      machine.free(large)
      yield* step.wait()
      yield* step.wait()
    }
    for (const _ of range(0, 1000)) spawn(churn)
    yield* step.wait()
    expect(machine.malloc(5140 * PAGE)).not.toBe(NULL)
    yield* step.wait()
  })
})

test('with more swap than addresses, nearly all 4 GiB can be had', () => {
  const machine = open({ swap: vastSwap() })
  machine.run(function* () {
    const tiny = filled(machine, 10, 1)
    const blocks = []
    for (let pointer = machine.malloc(32 * MB); pointer !== NULL; pointer = machine.malloc(32 * MB))
      blocks.push(pointer)
    while (machine.malloc(MB) !== NULL);
    expect(machine.stats().heldPages * PAGE).toBeGreaterThan(3.85 * GB)
    const high = Math.max(...blocks)
    expect(high).toBeGreaterThan(3.5 * GB)
    machine.memory.setFloat64(high + 32 * MB - 8, 1.5)
    expect(machine.memory.getFloat64(high + 32 * MB - 8)).toBe(1.5)
    machine.free(high)
    expect(thrown(() => machine.free(high)).code).toBe('INVALID_POINTER')
    expect(machine.malloc(20_000)).not.toBe(NULL)
    expect(holdsOnly(machine, tiny, 10, 1)).toBe(true)
  })
  machine.check()
  machine.run(function* () {
    expect(machine.malloc(4 * GB - MB)).not.toBe(NULL)
  })
})

test('a switch moves no page', () => {
  const machine = small('standard', 8, 32)
  machine.run(function* () {
    filled(machine, 8 * PAGE, 1)
    const before = machine.frames()
    yield* spawn(function* () {
      expect(machine.frames()).toEqual(before)
    }).join()
  })
})
