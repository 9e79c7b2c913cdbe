import type { Scheme } from '@mem/allocator'
import { PERIOD } from './bytes.ts'
import { drawSteps, type KitOptions, type KitReport, runKit } from './kit.ts'
import type { Random } from './random.ts'
import { RULES } from './scheme-model.ts'
import { SchemeSession, SMALLEST_REGION } from './scheme-session.ts'
import { sources } from './scheme-sources.ts'
import { demandPart, notAPart } from './shapes.ts'
import type { Plan } from './shrink.ts'
import { show, type Trial } from './trial.ts'

/**
 * Allocates, writes, resizes and frees through `scheme`, rightly and wrongly, in a buffer, a slice of one, a wasm
 * memory and a paged space. Throws a `ConformanceError` at the first rule that it breaks.
 */
export function checkScheme(scheme: Scheme, options?: KitOptions): KitReport {
  demandPart('scheme', scheme)
  if (typeof scheme.align !== 'number' || !(scheme.align >= 1) || !Number.isInteger(Math.log2(scheme.align))) {
    throw notAPart('scheme', `its align must be a power of two, not ${show(scheme.align)}`)
  }
  const start = (trial: Trial, setup: number[]): SchemeSession => new SchemeSession(trial, scheme, setup)
  return runKit({ kind: 'scheme', name: scheme.name, rules: RULES, draw, start }, options)
}

function draw(random: Random, count: number): Plan<keyof SchemeSession> {
  const setup = [random.below(sources.length), random.below(3), random.pick([0, 0, 4, 6])]
  const piles = 1 + random.spread(40)
  const mostBytes = random.pick([64, 1024, 16384, SMALLEST_REGION])
  const pile = (): number => random.below(piles)
  const mark = (): number => 1 + random.below(PERIOD)
  // Size classes, headers and pages all change near a power of two.
  const nearPower = (): number => Math.max(0, 2 ** random.below(Math.log2(mostBytes)) + 8 - random.spread(48))
  const bytes = (): number => (random.below(3) === 0 ? nearPower() : random.spread(mostBytes))
  const steps = drawSteps<keyof SchemeSession>(random, count, {
    malloc: [random.pick([20, 40, 80]), () => [pile(), bytes(), mark()]],
    calloc: [6, () => [pile(), random.below(4), bytes(), mark()]],
    alignedAlloc: [6, () => [pile(), random.below(13), bytes(), mark()]],
    realloc: [16, () => [pile(), bytes(), mark()]],
    free: [40, () => [pile()]],
    freeAgain: [4, () => []],
    freeInside: [4, () => [pile(), random.pick([1, 4, 8, 16, 64, 4096])]],
    audit: [4, () => []],
    drain: [1, () => []],
  })
  const ending = (['audit', 'drain', 'audit'] as const).map((name) => ({ name, values: [] }))
  return { setup, steps: [...steps, ...ending] }
}
