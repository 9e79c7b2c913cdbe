import { runScenarios, scenarios } from '@mem/harness'
import { memorySwap } from '@mem/pager'
import { describe, expect, test } from 'vitest'
import { createMachine, presets } from '../src/index.ts'
import { MB, open } from './support.ts'

const MEMGRIND = { maximization: 18, saturation: 20 }

/** The figures that are exact, by preset and scenario. */
const EXACT = {
  paged: {
    1: 'all 1,090 succeed; kernel use does not grow',
    2: '3 succeed, 7 NULL; intact',
    3: '894 succeed, 106 NULL; intact',
    4: 'blocks per page: 4, 2',
    5: 'blocks per page: 2, 1',
    6: 'blocks per page: 2, 1',
    7: 'all 6 succeed',
    8: '4 succeed, 2 NULL; intact',
    9: 'B finds its own bytes, with faults to swap',
    10: 'all 6,200 succeed; all is back',
    11: 'freeing: all 6,200 succeed; keeping: all 6,200 succeed; all is back',
    13: 'the counter is 100; NULL after 4 pages',
    15: '5,884 pages held; intact; 0 more granted',
    16: 'thread 33 is refused, and accepted once one has ended',
  },
  standard: {
    2: 'all 10 succeed; intact',
    8: '4 succeed, 2 NULL; intact',
    [MEMGRIND.maximization]: '16,777,216 bytes',
  },
  compact: { [MEMGRIND.maximization]: '8,388,608 bytes', [MEMGRIND.saturation]: '515,072 one-byte blocks' },
}

describe.each(Object.keys(presets))('%s', (preset) => {
  const machine = createMachine({ preset })
  machine.close()
  // The long loops run in full on `paged`, whose figures they are.
  const maxRounds = preset === 'paged' ? undefined : 3

  test.each(scenarios.filter(({ appliesTo }) => appliesTo(machine.geometry)))('$number: $name', ({ number }) => {
    const results = [...runScenarios(() => createMachine({ preset }), { only: [number], maxRounds })]
    expect(results).toHaveLength(number <= 6 ? 2 : 1)
    for (const { passed, observed, detail } of results) {
      expect(passed, detail).toBe(true)
      if (EXACT[preset]?.[number]) expect(observed).toBe(EXACT[preset][number])
    }
  })
})

test('the thread limit is for paged alone, compact runs only memgrind, and posix nothing about private memory', () => {
  const counts = Object.keys(presets).map((preset) => {
    const { geometry } = open({ preset })
    return scenarios.filter(({ appliesTo }) => appliesTo(geometry)).length
  })
  expect(counts).toEqual([21, 22, 21, 21, 6, 11])
})

test('a posix machine that is small enough to fill runs memgrind too', () => {
  const create = () => createMachine({ preset: 'posix', memory: 8 * MB, swap: 2 * MB })
  const results = [...runScenarios(create, { only: [17, 18, 19, 20, 21, 22] })]
  expect(results.map(({ passed, detail }) => passed || detail)).toEqual(Array(6).fill(true))
})

test('expectations follow the geometry', () => {
  const [result] = runScenarios(() => createMachine({ preset: 'paged', swap: 4 * MB }), { only: [8] })
  expect(result).toMatchObject({ passed: true, expected: '2 succeed, 4 NULL; intact' })
})

test.each([
  ['loses bytes', 2, (machine) => ({ malloc: (bytes) => machine.malloc(bytes) && MB + 24 }), /damaged/],
  [
    'gives up early',
    3,
    (machine) => ({ malloc: (bytes) => machine.malloc(2 * bytes < MB ? 2 * bytes : bytes) }),
    /^596 /,
  ],
  ['leaks', 7, (machine) => ({ stats: () => ({ ...machine.stats(), heldPages: 3 }) }), /3 pages leak/],
])('a machine that %s fails', (_, number, fault, observed) => {
  const create = () => {
    const machine = createMachine({ preset: 'paged', swap: memorySwap({ size: 16 * MB }) })
    return { ...machine, ...fault(machine) }
  }
  const [result] = runScenarios(create, { only: [number] })
  expect(result).toMatchObject({ passed: false, observed: expect.stringMatching(observed) })
})
