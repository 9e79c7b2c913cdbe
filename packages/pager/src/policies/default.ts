import type { EvictionPolicy } from '../policy.ts'
import { clockPro } from './clock-pro.ts'

/**
 * The policy of a pager that is given none: of those with no `hit` call, the one that misses least in
 * docs/eviction.md. It has a file of its own so that a bundle holds no other policy.
 */
export const defaultEviction: EvictionPolicy = clockPro
