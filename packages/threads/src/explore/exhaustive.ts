import { type Choice, follow, type Picker, type Search } from './picker.ts'
import type { Departure } from './schedule.ts'

/** A schedule, as its last departure and the schedule before that. */
interface Branch extends Departure {
  readonly parent: Branch | undefined
}

/**
 * Every schedule with at most `preemptions` preemptions, those with fewer first (Musuvathi and Qadeer, 2007). An early
 * timeout counts as one. A schedule's children each add one departure after its last, so each is reached once.
 */
export function* exhaustive({ runs, preemptions }: Search): Generator<Picker, boolean> {
  /** The schedules still to try, by their number of preemptions. */
  const untried: (Branch | undefined)[][] = [[undefined]]
  let complete = true

  function addChildren(parent: Branch | undefined, cost: number, choice: Choice): void {
    const { kind, number, usual, running } = choice
    const total = kind === 'timer' || (kind === 'thread' && running !== undefined) ? cost + 1 : cost
    if (total > preemptions) return
    untried[total] ??= []
    for (const pick of choice.candidates()) {
      if (pick === usual) continue
      // No more than `runs` can ever be tried, so no more are kept.
      if (untried[total].length === runs) {
        complete = false
        return
      }
      untried[total].push({ kind, number, pick, count: 1, parent })
    }
  }

  for (let cost = 0; cost < untried.length; cost++) {
    for (const branch of untried[cost] ?? []) {
      const departures: Departure[] = []
      for (let link = branch; link !== undefined; link = link.parent) departures.push(link)
      const replay = follow(departures)
      let pastLast = branch === undefined
      yield {
        pick(choice) {
          if (pastLast) addChildren(branch, cost, choice)
          else pastLast = choice.kind === branch?.kind && choice.number === branch.number
          return replay.pick(choice)
        },
      }
    }
  }
  return complete
}
