/**
 * Makes a failing plan small. It drops steps, many at a time and then one by one, and lowers every number, until
 * nothing more can go. That works because kits make every such plan a valid one, and let 0 mean "the simplest".
 */

/** The name of a session's method, and its arguments. */
export interface Step<Name = string> {
  name: Name
  values: number[]
}

export interface Plan<Name = string> {
  setup: number[]
  steps: Step<Name>[]
}

/** Bounds the time spent on a part that fails only after many calls. */
const MOST_CANDIDATES = 4000

/** Yields simpler and simpler candidates, and is told of each whether it still fails. */
export function* shrink<Name>(start: Plan<Name>): Generator<Plan<Name>, void, boolean> {
  let best = start
  let candidates = 0

  function* adopt(candidate: Plan<Name>): Generator<Plan<Name>, boolean, boolean> {
    const fails = candidates++ < MOST_CANDIDATES && (yield candidate)
    if (fails) best = candidate
    return fails
  }

  function* dropSteps(): Generator<Plan<Name>, void, boolean> {
    for (let count = best.steps.length; count > 0; count = count > 4 ? count >> 1 : count - 1) {
      for (let from = best.steps.length - count; from >= 0; from = Math.min(from - count, best.steps.length - count)) {
        yield* adopt({ ...best, steps: best.steps.filter((_, index) => index < from || index >= from + count) })
      }
    }
  }

  function* lower(values: number[], planWith: (values: number[]) => Plan<Name>): Generator<Plan<Name>, void, boolean> {
    for (let index = 0; index < values.length; index++) {
      for (let gap = values[index]; gap > 0; gap = Math.min(values[index], Math.floor(gap / 2))) {
        const lowered = values.with(index, values[index] - gap)
        if (yield* adopt(planWith(lowered))) values = lowered
      }
    }
  }

  for (let before: Plan<Name> | undefined; before !== best; ) {
    before = best
    yield* dropSteps()
    yield* lower(best.setup, (setup) => ({ ...best, setup }))
    for (const [index, { name, values }] of best.steps.entries()) {
      yield* lower(values, (values) => ({ ...best, steps: best.steps.with(index, { name, values }) }))
    }
  }
}
