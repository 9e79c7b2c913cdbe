import { mlfq } from './mlfq.ts'
import { priority } from './priority.ts'
import { random } from './random.ts'
import { roundRobin } from './round-robin.ts'

/** The built-in scheduling policies, by name. */
export const schedulingPolicies = { roundRobin, priority, mlfq, random }
