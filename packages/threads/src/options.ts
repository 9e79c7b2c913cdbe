/** Checks the options of a run, and makes the scheduler's settings of them. */
import { checkOptions, checkSignal, refuse } from './arguments.ts'
import type { Settings } from './core/scheduler.ts'
import { replayOf } from './explore/schedule.ts'
import { schedulingPolicies } from './policies/index.ts'
import type { SchedulingPolicy } from './policies/policy.ts'
import { seededRandom } from './random.ts'
import type { Hooks } from './thread.ts'

export interface RunOptions {
  /** A policy, or the name of a built-in one. `roundRobin` by default. */
  scheduling?: SchedulingPolicy | keyof typeof schedulingPolicies
  /** The length of a turn: a number of steps, with which runs repeat exactly, or real time. 1,000 steps by default. */
  quantum?: number | { ms: number }
  /** Seeds the policy's random numbers. 0 by default. */
  seed?: number
  /** A schedule from `explore`, to replay. It takes the place of the three options above. */
  schedule?: string
  /** When it aborts, every thread is cancelled, and the run throws its reason. */
  signal?: AbortSignal
  hooks?: Hooks
}

const OPTIONS = ['scheduling', 'quantum', 'seed', 'schedule', 'signal', 'hooks']
const HOOKS = ['spawn', 'switch', 'end', 'idle'] as const
const DEFAULT_QUANTUM = 1000

export function settingsOf(call: string, options: RunOptions): Settings {
  checkOptions(call, options, OPTIONS)
  const { scheduling = 'roundRobin', seed = 0, schedule, signal, hooks } = options
  checkSignal(call, signal)
  if (hooks !== undefined) checkHooks(call, hooks)
  const random = seededRandom(call, seed)
  const policy = schedule === undefined ? policyOf(call, scheduling) : replayOf(call, schedule)
  const { quantum: given = policy.defaultQuantum ?? DEFAULT_QUANTUM } = schedule === undefined ? options : {}
  const timed = typeof given === 'object' && given !== null
  const quantum = timed ? given.ms : given
  if (typeof quantum !== 'number' || !(quantum > 0)) {
    refuse(call, 'quantum', 'a number of steps, or { ms }, greater than 0', quantum)
  }
  const queue = policy.create({ quantum, random })
  if (typeof queue?.add !== 'function' || typeof queue.next !== 'function') {
    refuse(call, "the result of a policy's create", '{ add(thread), next() }', queue)
  }
  return { queue, quantum, timed, hooks }
}

function policyOf(call: string, given: NonNullable<RunOptions['scheduling']>): SchedulingPolicy {
  if (typeof given === 'string' && Object.hasOwn(schedulingPolicies, given)) return schedulingPolicies[given]
  if (typeof given === 'object' && typeof given?.create === 'function') return given
  return refuse(call, 'scheduling', `a policy, or one of ${Object.keys(schedulingPolicies).join(', ')}`, given)
}

function checkHooks(call: string, hooks: Hooks): void {
  if (typeof hooks !== 'object' || hooks === null) refuse(call, 'hooks', `{ ${HOOKS.join(', ')} }`, hooks)
  for (const name of HOOKS) {
    const hook = hooks[name]
    if (hook !== undefined && typeof hook !== 'function') refuse(call, `hooks.${name}`, 'a function', hook)
  }
}
