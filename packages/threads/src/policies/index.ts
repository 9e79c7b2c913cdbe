import { mlfq } from './mlfq.ts'
import { priority } from './priority.ts'
import { random } from './random.ts'
import { roundRobin } from './round-robin.ts'

/**
 * The built-in scheduling policies, by name.
 *
 * @example
 * run(main, { scheduling: schedulingPolicies.mlfq })
 */
export const schedulingPolicies = { roundRobin, priority, mlfq, random }
