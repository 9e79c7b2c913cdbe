import { clock } from './clock.ts'
import { fifo } from './fifo.ts'
import { lru } from './lru.ts'

export { clock, fifo, lru }

/** Every built-in eviction policy, by name. */
export const evictionPolicies = { fifo, lru, clock } as const
