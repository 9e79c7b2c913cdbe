import type { EvictionPolicy } from '../policy.ts'
import { clock } from './clock.ts'

/** The policy of a pager that is given none. It has a file of its own so that a bundle holds no other policy. */
export const defaultEviction: EvictionPolicy = clock
