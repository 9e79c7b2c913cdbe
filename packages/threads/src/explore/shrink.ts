import { follow, type Picker } from './picker.ts'
import type { MarkedDeparture } from './steering.ts'

export interface Failure {
  readonly error: unknown
  readonly departures: readonly MarkedDeparture[]
  readonly turns: number
}

/** Runs the program for at most `maxSteps`, and gives the turns that it took, and its failure if it had one. */
type Attempt = (picker: Picker, maxSteps: number) => { turns: number; failure: Failure | undefined }

const MOST_ATTEMPTS = 500
const MOST_TURNS = 1_000_000

/** Drops departures, many at a time and then singly, for as long as the program fails in the same way. */
export function shrink(failure: Failure, attempt: Attempt, maxSteps: number): Failure {
  // A run that is much longer than the one that failed would explain nothing.
  const limit = Math.min(maxSteps, 4 * failure.turns + 2000)
  let best = failure
  let attempts = 0
  let turns = 0
  for (let size = best.departures.length; size > 0; ) {
    const before = best.departures.length
    for (let end = before; end > 0; ) {
      if (attempts++ === MOST_ATTEMPTS || turns > MOST_TURNS) return best
      const start = Math.max(0, end - size)
      const result = attempt(followLoosely(best.departures.toSpliced(start, end - start)), limit)
      turns += result.turns
      const tooLong = result.turns === limit && limit < maxSteps
      if (result.failure !== undefined && !tooLong && isBetter(result.failure, best)) best = result.failure
      end = Math.min(start, best.departures.length)
    }
    if (size > 1 || best.departures.length === before) size >>= 1
  }
  return best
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

function isBetter(failure: Failure, best: Failure): boolean {
  return failure.departures.length < best.departures.length && likeness(failure.error) === likeness(best.error)
}

/** What two errors share if they show one fault: their class, and their first line but for its numbers. */
function likeness(error: unknown): string {
  return error instanceof Error ? `${error.name} ${error.message.split('\n')[0].replace(/\d+/g, '')}` : typeof error
}
