import { describe, expect, test } from 'vitest'
import { createHeap } from '../../src/index.ts'
import { everyScheme, largestGranted } from '../support/heaps.ts'
import { Model } from '../support/model.ts'
import { places, SIZE } from '../support/places.ts'
import { Random } from '../support/random.ts'

/** `SEEDS=50` makes a longer search. */
const SEEDS = Number(process.env.SEEDS ?? 1)
const STEPS = 1000

const RUNS = [
  { align: 1, sizeBits: 6 },
  { align: 1, sizeBits: 15 },
  { align: 16, sizeBits: 12 },
  { align: 64, sizeBits: 14 },
  { align: 8192, sizeBits: 14 },
]

describe.each(everyScheme)('%s agrees with a model', (_, scheme) => {
  test.each(Object.entries(places))('in %s', (_, open) => {
    let refusals = 0
    for (let seed = 0; seed < SEEDS * RUNS.length; seed++) {
      const { align, sizeBits } = RUNS[seed % RUNS.length]
      const { source, space, isConfined } = open()
      const heap = createHeap({ ...source, scheme, align })
      const largest = largestGranted(heap, SIZE)
      const model = new Model(heap, new Random(seed), sizeBits)
      for (let step = 0; step < STEPS; step++) {
        model.step(step % 500 < 350 ? 70 : 25)
        if (step % 50 === 0) model.audit()
      }
      model.drain()
      model.audit()
      expect(largestGranted(heap, SIZE), `the largest block, with seed ${seed}`).toBe(largest)
      expect(space?.committed.size ?? 0, `pages left, with seed ${seed}`).toBe(0)
      expect(isConfined?.() ?? true).toBe(true)
      refusals += model.refusals
    }
    expect(refusals, 'the runs should fill the heap').toBeGreaterThan(0)
  })
})
