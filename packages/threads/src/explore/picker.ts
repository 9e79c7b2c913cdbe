/** What decides the choices of one run. schedule.ts lists their kinds. */
import type { Random } from '../random.ts'
import type { ChoiceKind, Departure } from './schedule.ts'

/** The usual pick of a timer choice. */
export const NO_TIMER = -1

/** It holds only for the length of a call of `pick`. */
export interface Choice {
  readonly kind: ChoiceKind
  readonly number: number
  /** Stands for the thread that ran last and the turns that it has had, which earlier departures seldom change. */
  readonly landmark: number
  readonly usual: number
  /** The id of the thread that was running, if it could go on, so that a departure counts as a preemption. */
  readonly running: number | undefined
  /** How many turns in a row that thread has had. */
  readonly streak: number
  /** The id of the thread that has been ready longest, and for how many turns. */
  readonly oldest: number
  readonly oldestWait: number
  /** The ready threads, the ready cases, or the threads that have a timeout. */
  candidates(): readonly number[]
  allows(pick: number): boolean
}

export interface Picker {
  pick(choice: Choice): number
  /** Called when a thread becomes ready. */
  queued?(id: number): void
}

/** Makes `departures` at the choices that have the same `place` as where they were recorded. */
export function follow<Place extends 'number' | 'landmark' = 'number'>(
  departures: readonly (Departure & Record<Place, number>)[],
  place = 'number' as Place,
): Picker {
  const tables: Record<ChoiceKind, Map<number, Departure>> = { thread: new Map(), case: new Map(), timer: new Map() }
  const latest: Partial<Record<ChoiceKind, { pick: number; until: number }>> = {}
  for (const departure of departures) tables[departure.kind].set(departure[place], departure)
  return {
    pick(choice) {
      const { kind, number } = choice
      const departure = tables[kind].get(choice[place])
      if (departure !== undefined) latest[kind] = { pick: departure.pick, until: number + departure.count }
      const current = latest[kind]
      return current !== undefined && number < current.until ? current.pick : choice.usual
    },
  }
}

export interface Search {
  readonly random: Random
  readonly runs: number
  readonly preemptions: number
  readonly maxSteps: number
}

/** Yields a picker for every run, and is resumed when that has passed. Returns whether it has tried all within its bound. */
export type Strategy = (search: Search) => Generator<Picker, boolean>
