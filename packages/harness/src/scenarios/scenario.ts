/** What a scenario is. */
import type { Operation } from '@mem/threads'
import type { Filler } from './filler.ts'
import type { Layout } from './layout.ts'
import type { ScenarioGeometry, ScenarioMachine } from './machine.ts'

export interface Outcome {
  passed: boolean
  expected: string
  observed: string
}

/** Where a scenario plays. */
export interface Stage {
  readonly machine: ScenarioMachine
  readonly layout: Layout
  readonly filler: Filler
  /** No loop that only repeats itself goes round more often than this. */
  readonly maxRounds: number
}

/** A program for a machine's thread. It passes if it returns the very words that `expect` gives. */
export interface Script {
  readonly name: string
  /** By default, to every machine that pages. */
  appliesTo?(geometry: ScenarioGeometry): boolean
  expect(stage: Stage): string
  play(stage: Stage): Operation<string>
}

export const MB = 2 ** 20

/** A number as people read it. */
export function figure(value: number): string {
  return value.toLocaleString('en-US')
}

/** Compares what `observe` says with `expected`. Whatever it throws is an observation too. */
export function judge(expected: string, observe: () => string): Outcome {
  try {
    const observed = observe()
    return { passed: observed === expected, expected, observed }
  } catch (error) {
    return { passed: false, expected, observed: String(error) }
  }
}
