import { checkBody, checkOptions, checkWhole, refuse } from '../arguments.ts'
import type { RunOptions } from '../options.ts'
import { seededRandom } from '../random.ts'
import { run } from '../run.ts'
import type { ThreadBody } from '../thread.ts'
import { type Departure, follow, format, type Picker, policyOf, SteeredQueue } from './schedule.ts'
import { strategies } from './strategies.ts'

export interface ExploreOptions {
  /** `pct` by default. */
  strategy?: keyof typeof strategies
  /** The most schedules to try: 1,000 by default, and 100,000 for `exhaustive`. */
  runs?: number
  /** The most preemptions in a schedule, for `pct` and `exhaustive`. 2 by default. */
  preemptions?: number
  /** 0 by default. */
  seed?: number
  /** A run that takes more steps fails with `STEP_LIMIT`. 100,000 by default. */
  maxSteps?: number
}

/** The part of a machine that `explore` uses. */
export interface ExploreMachine {
  run(main: ThreadBody<unknown>, options: RunOptions): unknown
  close?(): void
}

export interface Exploration {
  /** The first failure, if there was one. `run(program, { schedule })` throws its error again. */
  failure: { error: unknown; schedule: string } | undefined
  /** How many schedules were tried, up to the failure. */
  runs: number
  /** Whether `exhaustive` has tried every schedule within its bound. */
  complete: boolean
}

interface Failure {
  error: unknown
  departures: readonly Departure[]
}

type Options = ExploreOptions & { machine?: () => ExploreMachine }
type Attempt = (pick: Picker) => Failure | undefined

const OPTIONS = ['strategy', 'runs', 'preemptions', 'seed', 'maxSteps', 'machine']
const MOST_SHRINKS = 500

/**
 * Runs `program` under many schedules, until one makes it throw or deadlock. The program must make its state
 * afresh, and depend on nothing but the schedule. With `machine`, each run gets a new machine, and closes it.
 */
export function explore<Machine extends ExploreMachine>(
  program: ThreadBody<unknown, [Machine]>,
  options: ExploreOptions & { machine: () => Machine },
): Exploration
export function explore(program: ThreadBody<unknown>, options?: ExploreOptions): Exploration
export function explore(program: ThreadBody<unknown, [ExploreMachine]>, options: Options = {}): Exploration {
  checkBody('explore', program)
  checkOptions('explore', options, OPTIONS)
  const { strategy = 'pct', preemptions = 2, seed = 0, maxSteps = 100_000, machine } = options
  const { runs: mostRuns = strategy === 'exhaustive' ? 100_000 : 1000 } = options
  if (!Object.hasOwn(strategies, strategy)) {
    refuse('explore', 'strategy', `one of ${Object.keys(strategies).join(', ')}`, strategy)
  }
  if (machine !== undefined && typeof machine !== 'function') {
    refuse('explore', 'machine', 'a function that makes a new machine', machine)
  }
  const attempt = attempter(program, machine, checkWhole('explore', 'maxSteps', maxSteps, 1))
  const search = strategies[strategy]({
    random: seededRandom('explore', seed),
    runs: checkWhole('explore', 'runs', mostRuns, 1),
    preemptions: checkWhole('explore', 'preemptions', preemptions, 0),
  })

  for (let runs = 0; ; runs++) {
    const next = search.next()
    if (next.done || runs === mostRuns) return { failure: undefined, runs, complete: next.value === true }
    const failure = attempt(next.value)
    if (failure === undefined) continue
    const { error, departures } = shrink(failure, attempt)
    return { failure: { error, schedule: format(departures) }, runs: runs + 1, complete: false }
  }
}

function attempter(
  program: ThreadBody<unknown, [ExploreMachine]>,
  create: Options['machine'],
  maxSteps: number,
): Attempt {
  return (pick) => {
    const queue = new SteeredQueue(pick, maxSteps)
    const options = { scheduling: policyOf(queue), quantum: 1 }
    const machine = create?.()
    if (create !== undefined && typeof machine?.run !== 'function') {
      refuse('explore', 'the result of machine()', 'a machine', machine)
    }
    try {
      if (machine === undefined) run(program as ThreadBody<unknown>, options)
      else machine.run(() => program(machine), options)
      return undefined
    } catch (error) {
      return { error, departures: queue.departures }
    } finally {
      machine?.close?.()
    }
  }
}

/** Drops departures, many at a time and then singly, for as long as the program fails in the same way. */
function shrink(failure: Failure, attempt: Attempt): Failure {
  let best = failure
  let budget = MOST_SHRINKS
  for (let size = best.departures.length; size > 0; size >>= 1) {
    for (let end = best.departures.length; end > 0 && budget-- > 0; ) {
      const start = Math.max(0, end - size)
      const pick = follow(best.departures.toSpliced(start, end - start))
      const result = attempt((choice) => (choice.ready.includes(pick(choice)) ? pick(choice) : choice.usual))
      if (result !== undefined && likeness(result.error) === likeness(failure.error)) best = result
      end = Math.min(start, best.departures.length)
    }
  }
  return best
}

/** What two errors share if they show one fault: their class, and their first line but for its numbers. */
function likeness(error: unknown): string {
  return error instanceof Error ? `${error.name} ${error.message.split('\n')[0].replace(/\d+/g, '')}` : typeof error
}
