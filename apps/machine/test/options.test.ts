import { checked, fast, pageBlocks } from '@mem/allocator'
import { evictionPolicies, lru, memorySwap } from '@mem/pager'
import { expect, test, vi } from 'vitest'
import { createMachine, MachineError, presets } from '../src/index.ts'
import { filled, holdsOnly, MB, open, PAGE, small, thrown } from './support.ts'

test.each([
  ['standard', { scheme: 'fast', memory: 8 * MB, swap: 16 * MB, userFrames: 2044, threadPages: 6140 }],
  ['paged', { scheme: 'pagePacked', memory: 8 * MB, swap: 16 * MB, kernelBytes: MB, userFrames: 1788, maxThreads: 32 }],
  ['contiguous', { scheme: 'doublyLinked', memory: 8 * MB, swap: 16 * MB, placement: 'front' }],
  ['blocks', { scheme: 'pageBlocks', memory: 8 * MB, swap: 16 * MB, smallestBlock: PAGE }],
  ['compact', { scheme: 'compact', memory: 10 * MB, swap: 0, placement: 'none', headerSize: 1 }],
])('%s has its geometry', (preset, geometry) => {
  expect(open({ preset }).geometry).toMatchObject({ preset, pageSize: PAGE, ...geometry })
  expect(presets[preset].name).toBe(preset)
})

test('standard is the default, and an undefined option is no option', () => {
  expect(open({ preset: undefined, swap: undefined, eviction: undefined }).geometry).toEqual(open().geometry)
})

test.each([
  [{ preset: 'pagd' }, /one of standard, paged, contiguous, blocks, compact/],
  [{ preset: 'toString' }, /one of standard/],
  [{ memroy: MB }, /no option "memroy"/],
  [{ memory: '8M' }, /memory must be a whole number/],
  [{ memory: 4 * PAGE }, /needs a memory of 20480 bytes/],
  [{ swap: -1 }, /swap must be a store, or/],
  [{ swap: null }, /swap must be a store, or/],
  [{ scheme: 'slow' }, /scheme must be one of fast/],
  [{ align: 24 }, /align must be a power of two/],
  [{ memory: new Uint8Array(100) }, /needs a memory of 20480 bytes/],
  [{ memory: new Uint8Array(MB).subarray(1) }, /multiple of 8/],
  [{ memory: new Int32Array(MB) }, /or a Uint8Array/],
  [{ eviction: {} }, /eviction must be one of/],
  [{ scheduling: 'fair' }, /scheduling must be one of/],
  [{ quantum: -1 }, /quantum/],
  [{ preset: 'paged', memory: MB }, /needs a memory of/],
  [{ preset: 'paged', eviction: lru }, /only in frame n/],
  [{ preset: 'contiguous', eviction: 'lru' }, /takes no eviction, because/],
  [{ preset: 'blocks', eviction: 'lru' }, /own address/],
  [{ preset: 'blocks', scheme: fast }, /needs pageBlocks/],
  [{ preset: 'blocks', scheme: { ...fast, name: 'pageBlocks' } }, /share pages/],
  [{ preset: 'compact', swap: MB }, /no paging/],
  [{ preset: 'compact', eviction: lru }, /no paging/],
  ['paged', /must be an object/],
])('%o is refused, with the reason', (options, reason) => {
  const error = thrown(() => createMachine(options))
  expect(error).toBeInstanceOf(MachineError)
  expect(error).toMatchObject({ code: 'INVALID_OPTIONS', message: expect.stringMatching(reason) })
})

test.each([
  ['standard', checked(fast)],
  ['paged', 'fast'],
  ['contiguous', 'tlsf'],
  ['blocks', checked(pageBlocks)],
  ['blocks', { ...pageBlocks, name: 'mine' }],
  ['compact', 'firstFit'],
  ['posix', 'tlsf'],
])('%s takes another scheme', (preset, scheme) => {
  const machine = open({ preset, scheme })
  expect(machine.geometry.scheme).toBe(scheme.name ?? scheme)
  machine.run(function* () {
    expect(holdsOnly(machine, filled(machine, MB, 1), MB, 1)).toBe(true)
    machine.check()
  })
})

test.each(Object.keys(presets))('%s aligns its blocks as it is told to', (preset) => {
  const machine = open({ preset, align: 64 })
  const pointers = machine.run(function* () {
    return [1, 3, 100, MB].flatMap((bytes) => [machine.malloc(bytes), machine.realloc(machine.malloc(5), bytes)])
  })
  expect([machine.geometry.align, pointers.filter((pointer) => pointer === 0 || pointer % 64)]).toEqual([64, []])
})

test('each eviction policy is really used', () => {
  const faultsOf = (eviction) => {
    const machine = small('standard', 3, 8, { eviction })
    machine.run(function* () {
      const base = machine.alignedAlloc(PAGE, 6 * PAGE)
      for (const page of [1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]) machine.memory.setUint8(base + page * PAGE, 1)
    })
    return machine.stats().faults
  }
  // The textbook's figures for Belady's string in three frames.
  expect([faultsOf('fifo'), faultsOf(evictionPolicies.lru)]).toEqual([9, 10])
})

test('a store that is given is closed with the machine, but not by a refusal', () => {
  const swap = memorySwap({ size: MB })
  const close = vi.spyOn(swap, 'close')
  expect(() => createMachine({ swap, memory: 0 })).toThrow(MachineError)
  expect(close).not.toHaveBeenCalled()
  createMachine({ swap }).close()
  expect(close).toHaveBeenCalled()
})
