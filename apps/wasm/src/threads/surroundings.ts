/** The clock and the randomness that a program sees, which must repeat when a schedule does. */
import type { WasiOptions } from '../wasi/index.ts'
import { VirtualClock } from './virtual-clock.ts'

/** The date at the start of a run that is to be repeated. A program may seed its own random numbers with it. */
const FIXED_EPOCH = Date.UTC(2000, 0)

export function repeatableSurroundings(): Required<Pick<WasiOptions, 'random'>> & { clock: VirtualClock } {
  let state = 1
  function random(into: Uint8Array): void {
    for (let at = 0; at < into.length; at++) {
      // Marsaglia's xorshift.
      state ^= state << 13
      state ^= state >>> 17
      state ^= state << 5
      into[at] = state >>> 24
    }
  }
  return { clock: new VirtualClock(FIXED_EPOCH), random }
}
