import { follow, type Picker } from './picker.ts'
import type { Delay, MarkedDeparture } from './steering.ts'

export interface Failure {
  readonly error: unknown
  readonly departures: readonly MarkedDeparture[]
  readonly turns: number
  readonly delays: readonly Delay[]
}

/** Runs the program for at most `maxSteps`, and gives the turns that it took, and its failure if it had one. */
type Attempt = (picker: Picker, maxSteps: number) => { turns: number; failure: Failure | undefined }

const MOST_ATTEMPTS = 500
const MOST_TURNS = 1_000_000
const DELAYS_TRIED = 64

/**
 * Looks for a simpler schedule under which the program fails in the same way. It first tries the run's longest delays,
 * each as the only one, and then drops departures, many at a time and then singly.
 */
export function shrink(failure: Failure, attempt: Attempt, maxSteps: number): Failure {
  // A run that is much longer than the one that failed would explain nothing.
  const limit = Math.min(maxSteps, 4 * failure.turns + 2000)
  let best = failure
  let attempts = 0
  let turns = 0

  /** Returns whether there is time for more. */
  function consider(picker: Picker): boolean {
    const result = attempt(picker, limit)
    const tooLong = result.turns === limit && limit < maxSteps
    if (result.failure !== undefined && !tooLong && isBetter(result.failure, best)) best = result.failure
    turns += result.turns
    return ++attempts < MOST_ATTEMPTS && turns < MOST_TURNS
  }

  // A long run often fails with no departure at all.
  if (failure.departures.length > 1) consider(followLoosely([]))
  const others = failure.departures.filter(({ kind }) => kind !== 'thread')
  for (const delay of failure.delays.toSorted((one, other) => other.length - one.length).slice(0, DELAYS_TRIED)) {
    if (best.departures.length <= 1 || turns > MOST_TURNS / 2) break
    for (const leads of [false, true]) consider(holdBack(delay, leads, followLoosely(others)))
  }
  for (let size = best.departures.length; size > 0; ) {
    const before = best.departures.length
    for (let end = before; end > 0; ) {
      const start = Math.max(0, end - size)
      if (!consider(followLoosely(best.departures.toSpliced(start, end - start)))) return best
      end = Math.min(start, best.departures.length)
    }
    if (size > 1 || best.departures.length === before) size >>= 1
  }
  return best
}

/** Holds one thread back where its delay began, until no other can run. If it `leads`, it is the first to get there. */
function holdBack({ id, turns }: Delay, leads: boolean, otherwise: Picker): Picker {
  let turnsHad = -1
  return {
    queued(thread) {
      if (thread === id) turnsHad++
    },
    pick(choice) {
      const { kind, usual, running } = choice
      if (kind !== 'thread') return otherwise.pick(choice)
      if (turnsHad < turns && leads && usual !== running && choice.allows(id)) return id
      if (turnsHad !== turns || usual !== id) return usual
      if (running !== undefined && running !== id) return running
      return choice
        .candidates()
        .reduce((least, other) => (least === id || (other < least && other !== id) ? other : least))
    },
  }
}

/** Finds each departure's place by its landmark, since to drop one renumbers the choices after it. */
function followLoosely(departures: readonly MarkedDeparture[]): Picker {
  const strict = follow(departures, 'landmark')
  return {
    pick(choice) {
      const pick = strict.pick(choice)
      return choice.allows(pick) ? pick : choice.usual
    },
  }
}

/** Fewer preemptions are simpler, and then fewer departures. */
function isBetter(failure: Failure, best: Failure): boolean {
  const preemptions = ({ departures }: Failure): number => departures.filter(({ preempts }) => preempts).length
  const saved = preemptions(best) - preemptions(failure) || best.departures.length - failure.departures.length
  return saved > 0 && likeness(failure.error) === likeness(best.error)
}

/** What two errors share if they show one fault: their class, and their first line but for its numbers. */
function likeness(error: unknown): string {
  return error instanceof Error ? `${error.name} ${error.message.split('\n')[0].replace(/\d+/g, '')}` : typeof error
}
