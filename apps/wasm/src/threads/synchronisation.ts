/** The calls on locks, conditions, barriers and semaphores. One that need not wait returns without unwinding. */
import { Condition, currentThread, exit, Once, type Operation, RwLock, Semaphore } from '@mem/threads'
import { EAGAIN, EBUSY, EDEADLK, EINVAL, EOVERFLOW, EOWNERDEAD, EPERM, FOREVER, NO_WAIT } from './abi.ts'
import type { Dispatcher } from './dispatcher.ts'
import { CBarrier, CMutex, type Handles } from './handles.ts'
import { errnoOf, type Request, waitFor } from './requests.ts'

const SEM_VALUE_MAX = 2 ** 31 - 1
/** `PTHREAD_BARRIER_SERIAL_THREAD`. */
const LAST_TO_COME = -1

export function synchronisationImports(dispatcher: Dispatcher, handles: Handles): Record<string, unknown> {
  /** An import whose first argument is a handle. */
  function on<T>(
    kind: abstract new (...args: never[]) => T,
    call: (primitive: T, a: number, b: number) => number | Request,
    isCancellationPoint = false,
  ) {
    return dispatcher.blocking((handle, a, b) => {
      const primitive = handles.get(handle, kind)
      return primitive === undefined ? EINVAL : call(primitive, a, b)
    }, isCancellationPoint)
  }

  /** Gives 1 if the caller is to run the initialiser. Its `once_end` then returns when `run` has. */
  function* beginOnce(once: Once): Request {
    const thread = dispatcher.current
    yield* once.run(function* (): Operation<void> {
      thread.result = 1
      yield* dispatcher.serve(thread)
      if (thread.exited) yield* exit()
    })
    return 0
  }

  return {
    make: (kind: number, address: number, parameter: number) => handles.make(kind, address >>> 0, parameter),
    destroy: (handle: number) => (handles.destroy(handle) ? 0 : EBUSY),
    owns: (handle: number) => Number(handles.get(handle, CMutex)?.owner === currentThread()),
    lock: on(CMutex, lock),
    unlock: on(CMutex, unlock),
    wait: on(Condition, (condition, mutex, timeout) => wait(condition, handles.get(mutex, CMutex), timeout), true),
    signal: on(Condition, (condition, all) => {
      if (all) condition.broadcast()
      else condition.signal()
      return 0
    }),
    rw_lock: on(RwLock, lockShared),
    rw_unlock: on(RwLock, unlockShared),
    barrier_wait: on(CBarrier, arrive),
    sem_wait: on(Semaphore, acquire, true),
    sem_try: on(Semaphore, (semaphore) => (semaphore.tryAcquire() ? 0 : EAGAIN)),
    sem_post: on(Semaphore, (semaphore) => {
      if (semaphore.permits === SEM_VALUE_MAX) return EOVERFLOW
      semaphore.release()
      return 0
    }),
    sem_value: (handle: number) => handles.get(handle, Semaphore)?.permits ?? 0,
    once_begin: on(Once, (once) => (once.done ? 0 : beginOnce(once))),
    once_end: dispatcher.leaving(() => {}),
  }
}

/** In POSIX, the thread that is told of a dead owner has the mutex. */
function tryLock(mutex: CMutex): number {
  try {
    return mutex.tryLock() ? 0 : EBUSY
  } catch (error) {
    const errno = errnoOf(error)
    mutex.recover()
    mutex.tryLock()
    return errno
  }
}

function lock(mutex: CMutex, timeout: number): number | Request {
  const errno = tryLock(mutex)
  if (errno !== EBUSY || timeout === NO_WAIT) return errno
  return mutex.refusesRelock && mutex.owner === currentThread() ? EDEADLK : waitForMutex(mutex, timeout)
}

function* waitForMutex(mutex: CMutex, timeout: number): Request {
  for (;;) {
    const errno = yield* waitFor(timeout, (options) => mutex.lock(options))
    const outcome = errno === EOWNERDEAD ? tryLock(mutex) : errno
    if (outcome !== EBUSY) return outcome
  }
}

function unlock(mutex: CMutex): number {
  const { owner } = mutex
  if (owner === undefined || (mutex.checksOwner && owner !== currentThread())) return EPERM
  mutex.unlock()
  return 0
}

function* wait(condition: Condition, mutex: CMutex | undefined, timeout: number): Request {
  if (mutex === undefined) return EINVAL
  const errno = yield* waitFor(timeout, (options) => condition.wait(mutex, options))
  return errno === EOWNERDEAD ? yield* waitForMutex(mutex, FOREVER) : errno
}

function lockShared(lock: RwLock, write: number, timeout: number): number | Request {
  if (write ? lock.tryWriteLock() : lock.tryReadLock()) return 0
  if (timeout === NO_WAIT) return EBUSY
  return waitFor(timeout, (options) => (write ? lock.writeLock(options) : lock.readLock(options)))
}

function unlockShared(lock: RwLock): number {
  try {
    lock.unlock()
    return 0
  } catch (error) {
    return errnoOf(error)
  }
}

function* arrive(barrier: CBarrier): Request {
  barrier.waiting++
  let cancelled = true
  try {
    const last = yield* barrier.wait()
    cancelled = false
    // Those that it has let go may not have run yet, but the barrier may be destroyed.
    if (last) barrier.waiting = 0
    return last ? LAST_TO_COME : 0
  } finally {
    if (cancelled) barrier.waiting = Math.max(0, barrier.waiting - 1)
  }
}

function acquire(semaphore: Semaphore, timeout: number): number | Request {
  return semaphore.tryAcquire() ? 0 : waitFor(timeout, (options) => semaphore.acquire(1, options))
}
