/** Lists the scenarios, and plays each on a new machine. */
import { spawn } from '@mem/threads'
import { allAtOnce, allFull, churn, faultBack, mixed, oneAfterAnother, tinyBlocks } from './capacity.ts'
import { Filler } from './filler.ts'
import { sharing, threadLimit, trespass } from './isolation.ts'
import { Layout } from './layout.ts'
import { hasPaging, leakedPages, type ScenarioGeometry, type ScenarioHeap, type ScenarioMachine } from './machine.ts'
import { canBeFilled, memgrindTests } from './memgrind.ts'
import { exactFit, looseFit, manyMedium, repeatLarge, sixSmall, tenLarge } from './one-thread.ts'
import { judge, type Outcome, type Script, type Stage } from './scenario.ts'

export interface Scenario {
  readonly number: number
  readonly name: string
  appliesTo(geometry: ScenarioGeometry): boolean
}

export interface MemgrindResult extends Outcome {
  name: string
  /** `expected` and `observed` in one line. */
  detail: string
}

export interface ScenarioResult extends MemgrindResult {
  preset: string
}

export interface ScenarioOptions {
  /** The numbers of the scenarios to run. All of them by default. */
  only?: number[]
  /** Cuts the long loops of 1 and 10 short, for a quick look. */
  maxRounds?: number
}

interface Entry extends Scenario {
  /** One for each row of results. */
  readonly takes: { name: string; play(stage: Stage): Outcome }[]
}

const ALONE = [repeatLarge, tenLarge, manyMedium, sixSmall, exactFit, looseFit]
const AMONG_THREADS = [oneAfterAnother, allAtOnce, faultBack, churn, tinyBlocks, mixed, sharing, trespass, allFull]
const SCRIPTS = [...ALONE, ...AMONG_THREADS, threadLimit]

function scriptEntry(script: Script, index: number): Entry {
  const name = `${index + 1}. ${script.name}`
  const inMain = (stage: Stage) => judge(script.expect(stage), () => stage.machine.run(() => script.play(stage)))
  const inThread = (stage: Stage) =>
    judge(script.expect(stage), () =>
      stage.machine.run(function* () {
        return yield* spawn(() => script.play(stage)).join()
      }),
    )
  const takes = [{ name, play: inMain }]
  if (ALONE.includes(script)) takes.push({ name: `${name}, in a thread`, play: inThread })
  return { number: index + 1, name: script.name, appliesTo: script.appliesTo ?? hasPaging, takes }
}

const ENTRIES: Entry[] = [
  ...SCRIPTS.map(scriptEntry),
  ...memgrindTests.map((test, index) => {
    const name = `memgrind: ${test.name}`
    const play = ({ machine, layout }: Stage) =>
      machine.run(function* () {
        return test.run(machine, layout)
      })
    return {
      number: SCRIPTS.length + index + 1,
      name,
      appliesTo: test.appliesTo ?? canBeFilled,
      takes: [{ name, play }],
    }
  }),
]

/** Every scenario, the memgrind tests last. */
export const scenarios: readonly Scenario[] = ENTRIES.map(({ number, name, appliesTo }) => ({
  number,
  name,
  appliesTo,
}))

/** Plays the scenarios that apply, each on a new machine from `create`, and yields the results as they come. */
export function* runScenarios(
  create: () => ScenarioMachine,
  { only, maxRounds = Number.POSITIVE_INFINITY }: ScenarioOptions = {},
): Generator<ScenarioResult> {
  for (const number of only ?? []) {
    if (ENTRIES.some((entry) => entry.number === number)) continue
    throw new RangeError(`runScenarios: there is no scenario ${String(number)}: they go from 1 to ${ENTRIES.length}`)
  }
  if (!(maxRounds >= 1)) throw new RangeError(`runScenarios: maxRounds must be 1 or more, not ${String(maxRounds)}`)
  for (const entry of ENTRIES) {
    if (only && !only.includes(entry.number)) continue
    for (const { name, play } of entry.takes) {
      const machine = create()
      try {
        if (!entry.appliesTo(machine.geometry)) continue
        const outcome = play({ machine, layout: new Layout(machine.geometry), filler: new Filler(machine), maxRounds })
        yield { preset: machine.geometry.preset, ...report(name, outcome.passed ? audit(machine, outcome) : outcome) }
      } finally {
        machine.close()
      }
    }
  }
}

/** Runs the six memgrind tests, each on a new heap from `create`. */
export function runMemgrind(create: () => ScenarioHeap): MemgrindResult[] {
  return memgrindTests.map((test) => report(test.name, test.run(create())))
}

/** A scenario passes only if it also leaves the machine sound and empty. */
function audit(machine: ScenarioMachine, outcome: Outcome): Outcome {
  const { passed, observed } = judge('0 pages leak', () => {
    machine.check()
    return `${leakedPages(machine)} pages leak`
  })
  return passed ? outcome : { ...outcome, passed, observed: `${outcome.observed}; then ${observed}` }
}

function report(name: string, outcome: Outcome): MemgrindResult {
  return { name, ...outcome, detail: `expected: ${outcome.expected} | observed: ${outcome.observed}` }
}
