import fc from 'fast-check'
import { test } from 'vitest'
import { evictionPolicies } from '../src/index.ts'
import { small } from './support.ts'
import { DESIGNS, runWorkload } from './workload.ts'

const policies = Object.values(evictionPolicies).map((eviction) => [eviction.name, { eviction, writeCluster: 2 }])

test.each([...DESIGNS, ...policies])('%s holds what flat buffers do, and grants just what fits', (_, options) => {
  const { placement = 'any' } = options
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 9 }), fc.nat(20), (seed, frames, slots) => {
    const pages = placement === 'any' ? 12 : frames
    runWorkload(small(frames, slots, options), { seed, steps: 200, pages, placement })
  })
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 40) })
})
