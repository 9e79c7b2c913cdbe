import { memorySwap } from '@mem/pager'
import { spawn, yieldNow } from '@mem/threads'
import { describe, expect, test } from 'vitest'
import { LIBREQ, presets } from '../src/index.ts'
import { MB, open, PAGE, PAGING, randomBelow, range, small, thrown } from './support.ts'

const JUNK = 0xa5
const MARGIN = 3 * PAGE + 8
const pageOf = (address) => Math.floor(address / PAGE)

/** A machine in the middle of a buffer of junk. */
function inJunk(preset) {
  const size = preset === 'compact' ? MB : small(preset, 12, 0).geometry.memory
  const whole = new Uint8Array(size + 2 * MARGIN).fill(JUNK)
  const ram = whole.subarray(MARGIN, MARGIN + size + 100)
  const swap = preset === 'compact' ? undefined : memorySwap({ size: MB })
  const margins = () => [...whole.subarray(0, MARGIN), ...whole.subarray(MARGIN + size)]
  return { machine: open({ preset, memory: ram, swap, scheduling: 'random' }), ram, margins }
}

/** Reaches bytes as a processor does: by translations that it keeps until it is told that they have ended. */
function processor(machine, ram) {
  const tables = { 'read-only': new Map(), 'read-write': new Map() }
  const counts = { hits: 0 }
  machine.mmu.onInvalidate((page) => {
    for (const table of Object.values(tables)) table.delete(page)
  })
  function locate(address, access) {
    const offset = tables[access].get(pageOf(address))
    if (offset !== undefined) counts.hits++
    const at = offset === undefined ? machine.mmu.translate(address, access) : address + offset
    if (at >= 0) tables[access].set(pageOf(address), at - address)
    return at
  }
  return {
    counts,
    load(address) {
      const at = locate(address, 'read-only')
      return at < 0 ? machine.memory.getUint8(address) : ram[at]
    },
    store(address, value) {
      const at = locate(address, 'read-write')
      if (at < 0) machine.memory.setUint8(address, value)
      else ram[at] = value
    },
  }
}

describe.each(Object.keys(presets))('%s', (preset) => {
  test('a processor with its own translations sees what machine.memory does, in memory that held junk', () => {
    const { machine, ram, margins } = inJunk(preset)
    const { load, store, counts } = processor(machine, ram)
    const random = randomBelow(3)
    const shared = machine.shalloc(1)
    store(shared, 0)
    function* work() {
      const local = machine.alloca(1)
      for (let round = 0; round < 8; round++) {
        const model = new Uint8Array(3 * PAGE)
        const pointer = machine.calloc(1, model.length)
        store(local, round)
        for (let step = 0; step < 100; step++) {
          const offset = 97 * random(model.length / 97)
          const read = random(4) ? load(pointer + offset) : machine.memory.getUint8(pointer + offset)
          if (read !== model[offset]) throw new Error(`read ${read}, not ${model[offset]}`)
          model[offset] = random(256)
          if (random(4)) store(pointer + offset, model[offset])
          else machine.memory.setUint8(pointer + offset, model[offset])
          if (random(10) === 0) yield* yieldNow()
        }
        expect(load(local)).toBe(round)
        store(shared, load(shared) + 1)
        machine.check()
        machine.free(pointer)
      }
    }
    machine.run(function* () {
      for (const _ of range(0, 6)) spawn(work)
    })
    expect(machine.memory.getUint8(shared)).toBe(48)
    expect(counts.hits).toBeGreaterThan(1000)
    expect(machine.stats().swapIns > 0).toBe(preset !== 'compact')
    expect(margins().every((byte) => byte === JUNK)).toBe(true)
  })

  test('a switch ends the translations of private pages, and no others', () => {
    const machine = open({ preset, memory: 8 * MB })
    const ended = []
    machine.run(function* () {
      const [mine, shared] = [machine.malloc(4 * PAGE), machine.shalloc(1)]
      machine.memory.fill(mine, 1, 4 * PAGE)
      for (const address of [mine, mine + 2 * PAGE, mine + 1, shared]) machine.mmu.translate(address, 'read-write')
      const stop = machine.mmu.onInvalidate((page) => ended.push(page))
      for (const _ of [1, 2]) yield* spawn(function* () {}).join()
      stop()
      expect(ended).toEqual(PAGING.includes(preset) ? [pageOf(mine), pageOf(mine) + 2] : [])
    })
  })

  test('an address that is out of reach has no translation, and is no fault yet', () => {
    const machine = open({ preset, memory: 8 * MB })
    for (const address of [2 ** 31, 2 ** 32, -1]) expect(machine.mmu.translate(address, 'read-only')).toBe(-1)
    expect(machine.stats().segfaults).toBe(0)
  })
})

test.each(PAGING)("%s translates none of another thread's pages", (preset) => {
  const machine = open({ preset })
  machine.run(function* () {
    const mine = machine.malloc(10)
    yield* spawn(function* () {
      expect(machine.mmu.translate(mine, 'read-only')).toBe(-1)
    }).join()
  })
})

test('the kernel region is protected more finely than by pages', () => {
  const machine = open({ preset: 'paged' })
  expect(machine.mmu.translate(machine.myallocate(8, 'a.c', 1, LIBREQ), 'read-write')).toBe(-1)
})

test.each(['standard', 'posix'])('on %s, the translation of a page that is given back ends', (preset) => {
  const machine = open({ preset, memory: 8 * MB })
  const ended = []
  machine.mmu.onInvalidate((page) => ended.push(page))
  machine.run(function* () {
    const pointer = machine.malloc(20 * MB)
    machine.mmu.translate(pointer + 10 * MB, 'read-write')
    machine.free(pointer)
    expect(ended).toEqual([pageOf(pointer + 10 * MB)])
  })
})

test('munmap ends translations', () => {
  const machine = small('posix', 4, 0)
  const ended = []
  machine.mmu.onInvalidate((page) => ended.push(page))
  machine.mmap(0, 2 * PAGE)
  machine.mmu.translate(PAGE, 'read-only')
  machine.munmap(0, 2 * PAGE)
  expect([ended, machine.mmu.translate(PAGE, 'read-only')]).toEqual([[1], -1])
})

test('bad arguments are refused', () => {
  const { translate, onInvalidate } = open().mmu
  for (const call of [() => translate(0, 'write'), () => translate(0.5, 'read-only'), () => onInvalidate(7)]) {
    expect(thrown(call).code).toBe('INVALID_ARGUMENT')
  }
})
