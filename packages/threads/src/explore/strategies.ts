/** The ways to search. Each yields a picker for every run, and is resumed when that run has passed. */
import { type Choice, type Departure, follow, type Picker } from './schedule.ts'

export interface Search {
  readonly random: () => number
  readonly runs: number
  readonly preemptions: number
}

/** Returns whether it has tried every schedule within its bound. */
type Strategy = (search: Search) => Generator<Picker, boolean>

/** Every ready thread is equally likely at every choice. */
function* random({ random }: Search): Generator<Picker, boolean> {
  for (;;) yield ({ ready }) => ready[Math.floor(random() * ready.length)]
}

/**
 * Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, 2010). Threads get random ranks,
 * and the highest runs. At up to `preemptions` random choices, it drops below all others. That finds the bugs which
 * need one thread to get far ahead, as uniform choices seldom allow.
 */
function* pct({ random, preemptions }: Search): Generator<Picker, boolean> {
  let longest = 0
  for (let run = 0; ; run++) {
    const drops = new Set(Array.from({ length: run % (preemptions + 1) }, () => Math.floor(random() * longest)))
    const ranks = new Map<number, number>()
    let lowest = 0
    const rankOf = (id: number): number => ranks.get(id) as number
    const highest = (ready: readonly number[]): number => ready.reduce((a, b) => (rankOf(b) > rankOf(a) ? b : a))
    yield ({ number, ready, spinner }) => {
      longest = Math.max(longest, number + 1)
      for (const id of ready) if (!ranks.has(id)) ranks.set(id, random())
      if (spinner !== undefined) ranks.set(spinner, --lowest)
      if (drops.has(number)) ranks.set(highest(ready), --lowest)
      return highest(ready)
    }
  }
}

/**
 * Every schedule with at most `preemptions` preemptions, those with fewer first (Musuvathi and Qadeer, 2007).
 * A schedule's children each add one departure after its last, so each schedule is reached once.
 */
function* exhaustive({ runs, preemptions }: Search): Generator<Picker, boolean> {
  /** The schedules still to try, by their number of preemptions. */
  const untried: Departure[][][] = [[[]]]
  let complete = true
  for (let cost = 0; cost < untried.length; cost++) {
    for (const departures of untried[cost] ?? []) {
      const pick = follow(departures)
      const last = departures.at(-1)?.[0] ?? -1
      const branch = ({ number, ready, usual, preemptive }: Choice): void => {
        const total = preemptive ? cost + 1 : cost
        if (number <= last || total > preemptions) return
        untried[total] ??= []
        for (const id of ready) {
          if (id === usual) continue
          // No more than `runs` can ever be tried, so no more are kept.
          if (untried[total].length < runs) untried[total].push([...departures, [number, id]])
          else complete = false
        }
      }
      yield (choice) => {
        branch(choice)
        return pick(choice)
      }
    }
  }
  return complete
}

export const strategies = { pct, random, exhaustive } satisfies Record<string, Strategy>
