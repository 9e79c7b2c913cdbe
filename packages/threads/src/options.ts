/** Checks the options of a run, and makes the scheduler's settings of them. */
import { checkCallback, checkFlag, checkOptions, checkSignal, refuse } from './arguments.ts'
import { type Clock, RealClock, VirtualClock } from './core/clock.ts'
import type { Settings } from './core/scheduler.ts'
import { replayOf, steeringOf } from './explore/steering.ts'
import { schedulingPolicies } from './policies/index.ts'
import type { SchedulingPolicy } from './policies/policy.ts'
import { Random } from './random.ts'
import type { Hooks, Thread, Whereabouts } from './thread.ts'

export interface RunOptions {
  /** A policy, or the name of a built-in one. `roundRobin` by default. */
  scheduling?: SchedulingPolicy | keyof typeof schedulingPolicies
  /** The length of a turn: a number of steps, with which runs repeat exactly, or real time. 1,000 steps by default. */
  quantum?: number | { ms: number }
  /** Seeds the random numbers of the policy, and of `select`. 0 by default. */
  seed?: number
  /** A schedule from `explore`, to replay. It takes the place of the three options above. */
  schedule?: string
  /** When it aborts, every thread is cancelled, and the run throws its reason. */
  signal?: AbortSignal
  hooks?: Hooks
  /**
   * For `run`. Virtual time, the default, jumps when all threads are blocked, and creeps by 1 ms for each 1,000 steps,
   * or `stepsPerMs`. In real time, the run blocks its JavaScript thread while all of its own sleep.
   */
  time?: 'virtual' | 'real' | { stepsPerMs: number }
  /** With false, a run that a failure, a deadlock or its signal stops ends as by `halt`. True by default. */
  cleanup?: boolean
  /** Says where a thread is, for deadlock reports and `explore`, if it runs code that is not JavaScript's. */
  locate?: (thread: Thread) => Whereabouts | undefined
}

const OPTIONS = ['scheduling', 'quantum', 'seed', 'schedule', 'signal', 'hooks', 'time', 'cleanup', 'locate']
const HOOKS = ['spawn', 'switch', 'end', 'idle', 'halt'] as const
const DEFAULT_QUANTUM = 1000
const DEFAULT_STEPS_PER_MS = 1000

export function settingsOf(call: string, options: RunOptions): Settings {
  checkOptions(call, options, OPTIONS)
  const { scheduling = 'roundRobin', seed = 0, schedule, signal, hooks, cleanup = true, locate } = options
  checkFlag(call, 'cleanup', cleanup)
  checkCallback(call, 'locate', locate)
  checkSignal(call, signal)
  if (hooks !== undefined) checkHooks(call, hooks)
  const random = new Random(call, seed)
  const policy = schedule === undefined ? policyOf(call, scheduling) : replayOf(call, schedule)
  const { quantum: given = policy.defaultQuantum ?? DEFAULT_QUANTUM } = schedule === undefined ? options : {}
  const timed = typeof given === 'object' && given !== null
  const quantum = timed ? given.ms : given
  if (typeof quantum !== 'number' || !(quantum > 0)) {
    refuse(call, 'quantum', 'a number of steps, or { ms }, greater than 0', quantum)
  }
  const queue = policy.create({ quantum, random: () => random.fraction() })
  if (typeof queue?.add !== 'function' || typeof queue.next !== 'function') {
    refuse(call, "the result of a policy's create", '{ add(thread), next() }', queue)
  }
  const steering = steeringOf(policy)
  // A stream of its own, so that a `select` does not change the policy's draws.
  const caseChooser = steering ?? new Random(call, ~seed)
  return { queue, quantum, timed, hooks, cleanup, locate, caseChooser, attach: steering?.attach }
}

/** The clock of a synchronous run. */
export function clockOf(call: string, time: RunOptions['time'] = 'virtual'): Clock {
  if (time === 'real') return new RealClock(false)
  if (time === 'virtual') return new VirtualClock(DEFAULT_STEPS_PER_MS)
  if (Number.isFinite(time?.stepsPerMs) && time.stepsPerMs > 0) return new VirtualClock(time.stepsPerMs)
  return refuse(call, 'time', '"virtual", "real", or { stepsPerMs } greater than 0', time)
}

function policyOf(call: string, given: NonNullable<RunOptions['scheduling']>): SchedulingPolicy {
  if (typeof given === 'string' && Object.hasOwn(schedulingPolicies, given)) return schedulingPolicies[given]
  if (typeof given === 'object' && typeof given?.create === 'function') return given
  return refuse(call, 'scheduling', `a policy, or one of ${Object.keys(schedulingPolicies).join(', ')}`, given)
}

function checkHooks(call: string, hooks: Hooks): void {
  if (typeof hooks !== 'object' || hooks === null) refuse(call, 'hooks', `{ ${HOOKS.join(', ')} }`, hooks)
  for (const name of HOOKS) checkCallback(call, `hooks.${name}`, hooks[name])
}
