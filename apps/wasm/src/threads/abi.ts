/** What the threads' part of the C runtime and the host agree on. runtime/threads.h is the other side. */
import { Errno } from '../wasi/abi.ts'

/** The module of its imports. */
export const THREADS = 'mem_threads'
export const WASI = 'wasi_snapshot_preview1'

/** The imports of `THREADS` that always return at once. */
const IMMEDIATE = ['self', 'record', 'get_policy', 'get_priority', 'make', 'destroy', 'owns', 'signature', 'describe']

export function canSuspend({ module, name }: { module: string; name: string }): boolean {
  return module === THREADS
    ? !IMMEDIATE.includes(name)
    : module === WASI && ['poll_oneoff', 'sched_yield'].includes(name)
}

/** The exports that run a new thread, and the cleanup of a cancelled one. */
export const START_THREAD = '__mem_thread_start'
export const END_CANCELLED = '__mem_thread_cancelled'

const numberOf = (code: Errno['code']): number => new Errno(code).number

export const EAGAIN = numberOf('EAGAIN')
export const EBUSY = numberOf('EBUSY')
export const EDEADLK = numberOf('EDEADLK')
export const EINVAL = numberOf('EINVAL')
export const EOVERFLOW = numberOf('EOVERFLOW')
export const EOWNERDEAD = numberOf('EOWNERDEAD')
export const EPERM = numberOf('EPERM')
export const ESRCH = numberOf('ESRCH')
export const ETIMEDOUT = numberOf('ETIMEDOUT')

/** A timeout is in milliseconds, or is one of these. */
export const FOREVER = -1
export const NO_WAIT = -2
