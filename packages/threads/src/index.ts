export type { Named, WaitOptions } from './arguments.ts'
export { checkpoint, currentThread, exit, halt, setCancellable, uncancellable, yieldNow } from './control.ts'
export { type BlockedThread, DeadlockError, ThreadError, type ThreadErrorCode } from './errors.ts'
export { type Exploration, type ExploreMachine, type ExploreOptions, explore } from './explore/explore.ts'
export type { InterleavingEntry } from './explore/interleaving.ts'
export type { RunOptions } from './options.ts'
export { schedulingPolicies } from './policies/index.ts'
export type { PolicyContext, ReadyReason, RunQueue, SchedulingPolicy } from './policies/policy.ts'
export { run, runAsync } from './run.ts'
export { scope } from './scope.ts'
export { type SpawnOptions, spawn } from './spawn.ts'
export { Barrier } from './sync/barrier.ts'
export { Channel, type ChannelOptions } from './sync/channel.ts'
export { Condition } from './sync/condition.ts'
export { Futex } from './sync/futex.ts'
export { Mutex, type MutexOptions } from './sync/mutex.ts'
export { Once } from './sync/once.ts'
export { RwLock, type RwLockOptions } from './sync/rw-lock.ts'
export { type SelectCase, type Selected, type SelectOptions, select } from './sync/select.ts'
export { Semaphore } from './sync/semaphore.ts'
export type {
  Hooks,
  Operation,
  Suspension,
  Thread,
  ThreadBody,
  ThreadInspection,
  ThreadState,
  ThreadStats,
  Whereabouts,
} from './thread.ts'
export { ThreadLocal } from './thread-local.ts'
export { now, sleep } from './time.ts'
export { wait } from './wait.ts'
