/** The calls on locks, conditions, barriers and semaphores. One that need not wait returns without unwinding. */
import { Condition, currentThread, exit, Once, type Operation, RwLock, Semaphore } from '@mem/threads'
import { EAGAIN, EBUSY, EINVAL, EOVERFLOW, EOWNERDEAD, EPERM, FOREVER } from './abi.ts'
import { type Dispatcher, POINT, type Traits, VISIBLE } from './dispatcher.ts'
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
    traits?: Traits,
  ) {
    return dispatcher.blocking((handle, a, b) => {
      const primitive = handles.get(handle, kind)
      return primitive === undefined ? EINVAL : call(primitive, a, b)
    }, traits)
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
    lock: on(CMutex, (mutex, timeout) => {
      const errno = dispatcher.stepping ? EBUSY : tryLock(mutex)
      return errno === EBUSY ? waitForMutex(mutex, timeout) : errno
    }),
    try_lock: on(CMutex, tryLock, VISIBLE),
    unlock: on(CMutex, unlock, VISIBLE),
    wait: on(Condition, (condition, mutex, timeout) => wait(condition, handles.get(mutex, CMutex), timeout), POINT),
    signal: on(Condition, signal, VISIBLE),
    rw_lock: on(RwLock, (lock, write, timeout) => {
      if (!dispatcher.stepping && tryShared(lock, write) === 0) return 0
      return waitFor(timeout, (options) => (write ? lock.writeLock(options) : lock.readLock(options)))
    }),
    rw_try: on(RwLock, tryShared, VISIBLE),
    rw_unlock: on(RwLock, unlockShared, VISIBLE),
    barrier_wait: on(CBarrier, arrive),
    sem_wait: on(
      Semaphore,
      (semaphore, timeout) => {
        if (!dispatcher.stepping && semaphore.tryAcquire()) return 0
        return waitFor(timeout, (options) => semaphore.acquire(1, options))
      },
      POINT,
    ),
    sem_try: on(Semaphore, (semaphore) => (semaphore.tryAcquire() ? 0 : EAGAIN), VISIBLE),
    sem_post: on(Semaphore, post, VISIBLE),
    sem_value: on(Semaphore, ({ permits }) => permits, VISIBLE),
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

function signal(condition: Condition, all: number): number {
  if (all) condition.broadcast()
  else condition.signal()
  return 0
}

function tryShared(lock: RwLock, write: number): number {
  return (write ? lock.tryWriteLock() : lock.tryReadLock()) ? 0 : EBUSY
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

function post(semaphore: Semaphore): number {
  if (semaphore.permits === SEM_VALUE_MAX) return EOVERFLOW
  semaphore.release()
  return 0
}
