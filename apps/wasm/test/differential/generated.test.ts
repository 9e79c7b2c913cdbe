/** `SEEDS=1000` lengthens the run, and `SEED=7` repeats one program. */
import { evictionPolicies } from '@mem/pager'
import { expect, test } from 'vitest'
import { assemble } from '../assemble.ts'
import { observe, openPaged, openUntouched } from './compare.ts'
import { generate, PAGE } from './generator.ts'

const { SEED, SEEDS = 20 } = process.env
const FRAMES = [1, 2, 5, 256]
const POLICIES = Object.values(evictionPolicies)
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SEEDS) }, (_, index) => index + 1)
const lines = []

/** Now and then the memory ends at 4 GiB, or just below, or the RAM is so large that its addresses are negative. */
const pagesFor = (seed) => [65536, 65535][seed % 10] ?? 2
const framesFor = (seed) => (seed % 10 === 2 ? [...FRAMES, 2 ** 31 / PAGE] : FRAMES)

test.for(seeds)('program %i behaves as it does untouched, however few the frames', (seed) => {
  const { text, calls } = generate(seed, { pages: pagesFor(seed) })
  const bytes = assemble(text)
  const sizes = []
  const expected = observe(openUntouched(bytes), calls, sizes)
  lines.push(...expected)
  for (const frames of framesFor(seed)) {
    const paged = openPaged(bytes, { memory: frames * PAGE, eviction: POLICIES[seed % POLICIES.length] })
    expect(observe(paged, calls, sizes), `in ${frames} frames`).toEqual(expected)
  }
})

test.skipIf(SEED)('most calls run to their end, and many fault', () => {
  const share = (word) => lines.filter((line) => line.includes(word)).length / lines.length
  expect(share(' gives ')).toBeGreaterThan(0.5)
  expect(share(' fault')).toBeGreaterThan(0.05)
})
