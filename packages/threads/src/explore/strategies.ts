/** The ways to search. */
import { exhaustive } from './exhaustive.ts'
import { pct } from './pct.ts'
import { NO_TIMER, type Picker, type Search, type Strategy } from './picker.ts'

/** Every ready thread, and every ready case, is equally likely at every choice. */
function* random({ random }: Search): Generator<Picker, boolean> {
  for (;;) {
    // Timeouts come at a rate of the run's own, which falls with each, so that a loop that tries again gets through.
    let timeoutRate = 2 ** -random.below(8)
    yield {
      pick(choice) {
        if (choice.kind === 'timer' && random.fraction() >= timeoutRate) return NO_TIMER
        const candidates = choice.candidates()
        if (candidates.length === 0) return NO_TIMER
        if (choice.kind === 'timer') timeoutRate /= 2
        return candidates[random.below(candidates.length)]
      },
    }
  }
}

export const strategies = { pct, random, exhaustive } satisfies Record<string, Strategy>
