import { spawn } from '@mem/threads'
import { expect, test } from 'vitest'
import { MB, open, physical } from './support.ts'

test.each([
  [30, 1, 0b00],
  [31, 2, 0b01],
  [8189, 2, 0b01],
  [8190, 4, 0b10],
])('%i bytes take a header of %i at offset 0', (bytes, header, code) => {
  const machine = open({ preset: 'compact' })
  machine.run(function* () {
    expect(machine.malloc(bytes)).toBe(header)
    const bits = physical(machine).getUint32(0, true) % 2 ** (8 * header)
    expect(bits).toBe(((bytes + header) << 3) | (code << 1))
    expect(machine.memory.getUint32(bytes + header, true)).toBe(((10 * MB - bytes - header) << 3) | 0b101)
  })
})

test("all threads share the array, and a thread's blocks go back when it ends", () => {
  const machine = open({ preset: 'compact' })
  machine.run(function* () {
    const mine = machine.malloc(10)
    machine.memory.setUint8(mine, 5)
    yield* spawn(function* () {
      expect([machine.memory.getUint8(mine), machine.malloc(MB)]).toEqual([5, 15])
      expect(machine.frames()[100]).toMatchObject({ use: 'private', owner: 1 })
    }).join()
    expect(machine.malloc(10 * MB - 15)).toBe(15)
  })
  expect(machine.stats()).toMatchObject({ faults: 0, liveBlocks: 0 })
})
