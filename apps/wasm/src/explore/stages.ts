/**
 * How long a run may be. Many programs never end, and their bugs show early; others fail only after millions of steps.
 * So a search has up to four stages:
 *
 * 1. Short runs. They go on to the end only for a program that needs time hurried on, since it spins while it waits.
 * 2. If the program sleeps, short runs in which each sleep ends at once. Many a program counts on a sleep being long
 *    enough, so only a deadlock is blamed here.
 * 3. Long runs, in which a thread can also be held back for longer.
 * 4. Short runs again, if a long one is cut off.
 */
import type { Exploration, ExploreOptions } from '@mem/threads'

const SHORT_STEPS = 20_000
const LONG_STEPS = 10_000_000
/** The first stage ends after this many runs, if none was cut off; or when it has cut off this many. */
const FIRST_RUNS = 100
const MOST_CUT_OFF = 50
/** The second stage's runs, as a share of those that are left, and their steps. */
const SLEEPLESS_SHARE = 0.25
const SLEEPLESS_STEPS = 4000
const DEFAULT_RUNS = 1000
/** Sets the stages' seeds apart from those that a user would try next. */
const SEED_STRIDE = 1_000_003
/** A schedule in which time was hurried on. That may be unfair to a program that only needed more steps. */
const HURRIES = / t\d/

type Counts = Pick<Exploration, 'runs' | 'inconclusive'>
type Found = Omit<Exploration, 'complete'>

/** With `sleeps`, it must find no failure but a deadlock. */
type Explore = (options: ExploreOptions) => Found

export function searchInStages(explore: Explore, options: ExploreOptions, programSleeps: boolean): Found {
  const { runs = DEFAULT_RUNS, seed = 0, onProgress = () => true } = options
  if (options.maxSteps !== undefined || options.strategy === 'exhaustive' || typeof onProgress !== 'function') {
    return explore({ maxSteps: LONG_STEPS, ...options })
  }
  let done: Counts = { runs: 0, inconclusive: 0 }
  let stopped = false
  const isOver = () => stopped || done.runs >= runs

  /** `goesOn` is also told how many runs have been started. The first two stages do not count those that they cut off. */
  function stage(number: number, settings: ExploreOptions, goesOn = (_counts: Counts, _started: number) => true) {
    const total = ({ runs, inconclusive }: Counts): Counts =>
      number <= 2
        ? { runs: done.runs + runs - inconclusive, inconclusive: 0 }
        : { runs: done.runs + runs, inconclusive: done.inconclusive + inconclusive }
    let started = 0
    const found = explore({
      ...options,
      ...(number === 1 ? { runs } : { runs: runs - done.runs, seed: (seed + number * SEED_STRIDE) >>> 0 }),
      ...settings,
      onProgress(counts) {
        stopped = onProgress(total(counts)) === false
        return !stopped && goesOn(counts, ++started)
      },
    })
    done = total(found)
    return found.failure
  }

  let failure = stage(1, { maxSteps: SHORT_STEPS }, ({ runs, inconclusive }, started) => {
    const allHaveEnded = started === runs && inconclusive === 0
    return allHaveEnded ? runs < FIRST_RUNS : inconclusive < MOST_CUT_OFF
  })
  if (failure && HURRIES.test(failure.schedule)) {
    failure = undefined
    done.runs--
  }
  const needsLongRuns = done.runs === 0
  const sleepless = Math.floor((runs - done.runs) * SLEEPLESS_SHARE)
  if (!failure && !stopped && programSleeps && sleepless > 0) {
    failure = stage(2, { maxSteps: SLEEPLESS_STEPS, runs: sleepless, sleeps: true })
  }
  if (!failure && !isOver()) {
    // If no short run has ended, the long ones go on for as long as some of them do.
    failure = stage(3, { maxSteps: LONG_STEPS }, ({ runs, inconclusive }, started) =>
      needsLongRuns ? inconclusive < runs : inconclusive === 0 && started === runs,
    )
  }
  if (!failure && !isOver()) failure = stage(4, { maxSteps: SHORT_STEPS })
  return { failure, ...done }
}
