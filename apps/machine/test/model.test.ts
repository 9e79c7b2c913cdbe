import { schemes } from '@mem/allocator'
import { evictionPolicies } from '@mem/pager'
import { expect, test } from 'vitest'
import { PAGE, PRIVATE, small } from './support.ts'
import { runWorkload } from './workload.ts'

const CASES = [
  ...PRIVATE.flatMap((preset) => [1, 2, 3].map((seed) => [preset, seed, {}])),
  ...Object.keys(schemes).map((scheme, seed) => ['standard', seed, { scheme }]),
  ...Object.keys(evictionPolicies).map((eviction, seed) => ['standard', seed, { eviction }]),
  ...['paged', 'contiguous'].flatMap((preset) => ['fast', 'tlsf'].map((scheme) => [preset, 4, { scheme }])),
]

test.each(CASES)('%s agrees with a model of 24 threads short of room: seed %i, %o', (preset, seed, options) => {
  const machine = small(preset, 64, 128, { scheduling: 'random', seed, ...options })
  const { granted, refused } = runWorkload(machine, { seed, threads: 24, steps: 120, largest: 8 * PAGE })
  expect(Math.min(granted, refused)).toBeGreaterThan(20)
  expect(machine.stats()).toMatchObject({ heldPages: 0, liveBlocks: 0 })
  machine.check()
})

test.each(['fast', 'tlsf'])('standard agrees with the model where blocks need segments of their own: %s', (scheme) => {
  const machine = small('standard', 180, 1000, { scheme })
  const { granted, refused } = runWorkload(machine, { seed: 5, threads: 8, steps: 100, largest: 150 * PAGE })
  expect(Math.min(granted, refused)).toBeGreaterThan(10)
  machine.check()
})
