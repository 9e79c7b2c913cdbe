import { Barrier, exit, sleep, spawn, yieldNow } from '@mem/threads'
import { describe, expect, test } from 'vitest'
import { NULL, SegmentationFault } from '../src/index.ts'
import { failureOf, filled, holdsOnly, open, PAGE, PAGING, small, thrown } from './support.ts'

describe.each(PAGING)('the pages of %s', (preset) => {
  test("fault on another thread's pointer, name its owner, and end that thread alone", () => {
    const machine = open({ preset })
    machine.run(function* () {
      const pointer = filled(machine, 100, 1)
      const intruder = spawn({ name: 'intruder' }, function* () {
        machine.memory.setUint8(pointer, 2)
      })
      const bystander = spawn(function* () {
        yield* yieldNow()
        return 'unharmed'
      })
      const fault = yield* failureOf(intruder)
      expect(fault).toBeInstanceOf(SegmentationFault)
      expect(fault).toMatchObject({ code: 'SIGSEGV', address: pointer, thread: 'intruder', owner: 'main' })
      expect(fault.message).toContain('belongs to main')
      expect(yield* bystander.join()).toBe('unharmed')
      expect(holdsOnly(machine, pointer, 100, 1)).toBe(true)
    })
    expect(machine.stats().segfaults).toBe(1)
  })

  test('fault on NULL, on what is unmapped, and before any byte of a range moves', () => {
    const machine = open({ preset })
    const { memory } = machine
    machine.run(function* () {
      const pointer = filled(machine, 100, 1)
      const pageEnd = Math.ceil((pointer + 100) / PAGE) * PAGE
      const accesses = [
        () => memory.getUint8(NULL),
        () => memory.getUint8(-1),
        () => memory.getUint8(2 ** 32 + pointer),
        () => memory.getFloat64(pageEnd - 4),
        () => memory.fill(pointer, 2, 2 * PAGE),
        () => memory.write(pointer, new Uint8Array(2 * PAGE)),
        () => memory.copy(pointer, pageEnd, 10),
        () => memory.copy(pageEnd, pointer, 10),
      ]
      for (const access of accesses) expect(thrown(access)).toBeInstanceOf(SegmentationFault)
      for (const address of [pointer + 0.5, `${pointer}`, BigInt(pointer), undefined]) {
        expect(thrown(() => memory.getUint8(address)).code).toBe('INVALID_ARGUMENT')
      }
      expect(holdsOnly(machine, pointer, 100, 1)).toBe(true)
    })
  })

  test('hold every type of value across their edges, with one frame', () => {
    const machine = small(preset, preset === 'standard' ? 1 : 3, 8)
    machine.run(function* () {
      const edge = Math.ceil((machine.malloc(2 * PAGE) + 8) / PAGE) * PAGE
      const model = new DataView(new ArrayBuffer(8))
      for (const name of Object.getOwnPropertyNames(DataView.prototype).filter((name) =>
        /^set(?!Float16)/.test(name),
      )) {
        const [value, get] = [name.includes('Big') ? -1234567890123n : -12345.5, name.replace('set', 'get')]
        model[name](0, value, true)
        machine.memory[name](edge - 1, value, true)
        expect([machine.memory[get](edge - 1, true), machine.memory[get](edge - 1)]).toEqual([
          model[get](0, true),
          model[get](0),
        ])
      }
    })
  })

  test('arrive zeroed when they change hands', () => {
    const machine = small(preset, 8, 8)
    machine.run(function* () {
      for (let turn = 0; turn < 3; turn++) {
        yield* spawn(function* () {
          const pointer = machine.malloc(7 * PAGE)
          expect(holdsOnly(machine, pointer, 7 * PAGE, 0)).toBe(true)
          machine.memory.fill(pointer, 0xff, 7 * PAGE)
        }).join()
      }
    })
  })

  test.each(['returns', 'exits', 'throws', 'is cancelled', 'deadlocks'])('go back when their thread %s', (ending) => {
    const machine = small(preset, 8, 16)
    const before = machine.stats().kernelBytes
    let swapped = 0
    const program = function* () {
      const threads = [1, 2].map((value) =>
        spawn(function* () {
          filled(machine, 6 * PAGE, value)
          yield* yieldNow()
          swapped ||= machine.swapExtents().length
          if (ending === 'exits') yield* exit()
          if (ending === 'throws') throw new Error('on purpose')
          if (ending === 'is cancelled') yield* sleep(1000)
          if (ending === 'deadlocks') yield* new Barrier(2).wait()
        }),
      )
      yield* sleep(1)
      if (ending === 'is cancelled') for (const thread of threads) thread.cancel()
    }
    if (ending === 'throws' || ending === 'deadlocks') expect(() => machine.run(program)).toThrow()
    else machine.run(program)
    expect(swapped).toBeGreaterThan(0)
    expect(machine.stats()).toMatchObject({ threads: 0, heldPages: 0, liveBlocks: 0, kernelBytes: before })
    expect(machine.swapExtents()).toEqual([])
    expect(machine.frames().filter(({ use }) => use === 'private')).toEqual([])
    machine.check()
  })

  test('that are shared are the last four, and stay in memory', () => {
    const machine = small(preset, 4, 16)
    const shared = machine.shalloc(8)
    machine.memory.setUint32(shared, 0xfeedface)
    machine.run(function* () {
      for (const value of [1, 2, 3]) {
        spawn(function* () {
          filled(machine, 3 * PAGE, value)
          yield* yieldNow()
          const { faults } = machine.stats()
          expect(machine.memory.getUint32(shared)).toBe(0xfeedface)
          expect(machine.stats().faults).toBe(faults)
        })
      }
    })
    const fromEnd = machine.memory.byteLength - shared
    expect(fromEnd).toBeLessThanOrEqual(4 * PAGE)
    expect([...machine.peek(machine.geometry.memory - fromEnd, 4)]).toEqual([0xfe, 0xed, 0xfa, 0xce])
    expect(machine.shalloc(4 * PAGE)).toBe(NULL)
  })
})
