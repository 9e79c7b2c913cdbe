/**
 * How long a run may be. Many programs never end, and their bugs show early; others fail only after millions of steps.
 * So a search has up to three stages:
 *
 * 1. Short runs. For a small program, that is all.
 * 2. Long runs, if some short ones were cut off.
 * 3. Short runs again, if a long one is cut off too.
 */
import type { Exploration, ExploreOptions } from '@mem/threads'

const SHORT_STEPS = 20_000
const LONG_STEPS = 10_000_000
/** The first stage ends when it has cut off this many runs. */
const MOST_CUT_OFF = 50
const DEFAULT_RUNS = 1000
/** A schedule in which time was hurried on. That may be unfair to a program that only needed more steps. */
const HURRIES = / t\d/

type Counts = Pick<Exploration, 'runs' | 'inconclusive'>
type Found = Omit<Exploration, 'complete'>

export function searchInStages(explore: (options: ExploreOptions) => Found, options: ExploreOptions): Found {
  if (options.maxSteps !== undefined || options.strategy === 'exhaustive') {
    return explore({ maxSteps: LONG_STEPS, ...options })
  }
  const { runs = DEFAULT_RUNS, seed = 0, onProgress } = options
  if (onProgress !== undefined && typeof onProgress !== 'function') return explore(options)
  let before: Counts = { runs: 0, inconclusive: 0 }
  let stopped = false

  /** `counted` gives the part of a stage's counts that is reported. */
  function stage(settings: ExploreOptions, goesOn: (counts: Counts) => boolean, counted = (counts: Counts) => counts) {
    const total = (counts: Counts): Counts => {
      const { runs, inconclusive } = counted(counts)
      return { runs: before.runs + runs, inconclusive: before.inconclusive + inconclusive }
    }
    const found = explore({
      ...options,
      ...settings,
      onProgress(counts) {
        stopped = onProgress?.(total(counts)) === false
        return !stopped && goesOn(counts)
      },
    })
    before = total(found)
    return found.failure
  }

  const isOver = () => stopped || before.runs >= runs
  const ended = (counts: Counts) => ({ runs: counts.runs - counts.inconclusive, inconclusive: 0 })
  let failure = stage({ runs, maxSteps: SHORT_STEPS }, ({ inconclusive }) => inconclusive < MOST_CUT_OFF, ended)
  if (failure && HURRIES.test(failure.schedule)) {
    failure = undefined
    before.runs--
  }
  if (!failure && !isOver()) {
    const shortRunsEnd = before.runs > 0
    const isWorthIt = ({ runs, inconclusive }: Counts) => inconclusive < runs && !(shortRunsEnd && inconclusive > 0)
    failure = stage({ runs: runs - before.runs, maxSteps: LONG_STEPS }, isWorthIt)
  }
  if (!failure && !isOver()) {
    failure = stage({ runs: runs - before.runs, maxSteps: SHORT_STEPS, seed: seed ^ 1 }, () => true)
  }
  return { failure, ...before }
}
