import { arc } from './arc.ts'
import { clock } from './clock.ts'
import { clockPro } from './clock-pro.ts'
import { fifo } from './fifo.ts'
import { lirs } from './lirs.ts'
import { lru } from './lru.ts'
import { random, seededRandom } from './random.ts'
import { s3fifo } from './s3fifo.ts'
import { sieve } from './sieve.ts'

export { arc, clock, clockPro, fifo, lirs, lru, random, s3fifo, seededRandom, sieve }

/** Every built-in eviction policy, by name. */
export const evictionPolicies = { fifo, lru, clock, random, sieve, s3fifo, arc, lirs, clockPro } as const
