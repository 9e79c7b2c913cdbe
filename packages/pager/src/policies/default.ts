import type { EvictionPolicy } from '../policy.ts'
import { clock } from './clock.ts'

/**
 * The policy of a pager that is given none: of those with no `hit` call, the one with the best worst case in
 * docs/eviction.md. It has a file of its own so that a bundle holds no other policy.
 */
export const defaultEviction: EvictionPolicy = clock
