/** What an implementation of C's pthreads builds on. */
import assert from 'node:assert/strict'
import { describe, expect, test } from 'vitest'
import {
  Condition,
  checkpoint,
  currentThread,
  exit,
  explore,
  Futex,
  halt,
  Mutex,
  now,
  Once,
  RwLock,
  run,
  runAsync,
  Semaphore,
  setCancellable,
  sleep,
  spawn,
  ThreadLocal,
  yieldNow,
} from '../src/index.ts'
import { failure, joinAll, outcome, range, thrown } from './support.ts'

describe('Once', () => {
  test('holds back every caller until the initialiser has returned, and gives them its result', () => {
    const once = new Once()
    let calls = 0
    function* initialise() {
      yield* sleep(10)
      return ++calls
    }
    function* use() {
      return [yield* once.run(initialise), now()]
    }
    expect(run(() => joinAll(range(3).map(() => spawn(use))))).toEqual(Array(3).fill([1, 10]))
    expect(once.done).toBe(true)
  })

  test.each([
    ['throws', () => JSON.parse('')],
    ['exits', exit],
    ['is cancelled', () => currentThread().cancel() ?? sleep(1)],
  ])('lets the next caller try if the initialiser %s', (_, end) => {
    const once = new Once()
    function* first() {
      yield* sleep(1)
      yield* end()
    }
    function* second() {
      return 'second'
    }
    const result = run(function* () {
      spawn(outcome, () => once.run(first))
      return yield* spawn(() => once.run(second)).join()
    })
    expect(result).toBe('second')
  })

  test('refuses a call from its own initialiser, and has a timeout', () => {
    const once = new Once({ name: 'config' })
    expect(() => run(() => once.run(() => once.run(yieldNow)))).toThrow(failure('EDEADLK', 'once "config"'))
    const impatient = () => spawn(outcome, () => once.run(yieldNow, { timeout: 1 })).join()
    expect(run(() => once.run(impatient))).toBe('ETIMEDOUT')
  })
})

describe('Futex', () => {
  test('compares, wakes by address and in order, and passes on the wake of a cancelled thread', () => {
    run(function* () {
      const futex = new Futex(() => 5)
      expect(yield* futex.wait(0, 4)).toBe(false)
      expect(yield* outcome(() => futex.wait(0, 5, { timeout: 1 }))).toBe('ETIMEDOUT')
      const threads = [0, 0, 0, 4].map((address) => spawn(() => futex.wait(address, 5)))
      yield* yieldNow()
      expect(futex.wake(0, 1)).toBe(1)
      threads[0].cancel()
      expect(yield* threads[1].join()).toBe(true)
      expect(threads.slice(2).map((thread) => thread.inspect().waitsFor)).toEqual(['address 0x0', 'address 0x4'])
      expect([futex.wake(0), futex.wake(4), futex.wake(4)]).toEqual([1, 1, 0])
    })
  })

  test('makes a lock that loses no wake-up under any schedule', () => {
    function* program() {
      let [locked, count] = [0, 0]
      const futex = new Futex(() => locked)
      function* add() {
        while (locked === 1) yield* futex.wait(0, 1)
        locked = 1
        const seen = count
        yield* checkpoint()
        ;[locked, count] = [0, seen + 1]
        futex.wake(0, 1)
      }
      yield* joinAll(range(3).map(() => spawn(add)))
      assert.equal(count, 3)
    }
    expect(explore(program, { strategy: 'exhaustive' })).toMatchObject({ failure: undefined, complete: true })
  })
})

describe('a mutex', () => {
  test('with no error check deadlocks its owner, unless another thread unlocks it', () => {
    function* relock(helped) {
      const mutex = new Mutex({ name: 'm', errorCheck: false })
      yield* mutex.lock()
      if (helped) spawn(() => mutex.unlock() ?? checkpoint())
      yield* mutex.lock()
      return 'through'
    }
    expect(() => run(() => relock(false))).toThrow('main → main\n  main holds mutex "m" and waits for mutex "m"')
    expect(run(() => relock(true))).toBe('through')
  })

  test.each([
    [Mutex, 'lock'],
    [RwLock, 'writeLock'],
  ])('or a read-write lock that is not robust stays locked when its holder ends', (Lock, method) => {
    const lock = new Lock({ robust: false })
    function* main() {
      yield* spawn(() => lock[method]()).join()
      yield* lock[method]()
    }
    expect(() => run(main)).toThrow(failure('EDEADLK', 'thread 1 ended while holding it'))
  })

  test('whose owner ends during a wait on a condition gives EOWNERDEAD, through an unlock in finally', () => {
    const [mutex, condition] = [new Mutex(), new Condition()]
    function* waiter() {
      yield* mutex.lock()
      spawn(function* () {
        yield* mutex.lock()
        expect(condition.waiting).toBe(true)
        condition.signal()
      })
      try {
        yield* condition.wait(mutex)
      } finally {
        mutex.unlock()
      }
    }
    run(function* () {
      expect(yield* outcome(waiter)).toBe('EOWNERDEAD')
      expect(() => mutex.unlock()).toThrow(failure('EPERM', 'thread 1 ended'))
    })
  })

  test('lends a priority that basePriority does not show, and inspect shows who waits for whom', () => {
    run(function* () {
      const [me, mutex] = [currentThread(), new Mutex({ name: 'm' })]
      yield* mutex.lock()
      const waiter = spawn({ priority: 5 }, () => mutex.withLock(yieldNow))
      yield* yieldNow()
      expect([me.priority, me.basePriority]).toEqual([5, 0])
      expect(me.inspect()).toEqual({ holds: ['mutex "m"'], waitsFor: undefined, blockers: [] })
      expect([waiter.inspect().waitsFor, waiter.inspect().blockers[0] === me]).toEqual(['mutex "m"', true])
      const saved = me.basePriority
      me.basePriority = 9
      me.basePriority = saved
      expect(me.priority).toBe(5)
      mutex.unlock()
      expect(me.priority).toBe(0)
    })
  })
})

test('setCancellable holds a cancellation off across waits, however often it is called', () => {
  const log = []
  run(function* () {
    const thread = spawn(function* () {
      log.push(setCancellable(false), setCancellable(false))
      yield* sleep(10)
      log.push(setCancellable(true), setCancellable(false))
      yield* sleep(10)
      setCancellable(true)
      try {
        yield* sleep(10)
      } finally {
        setCancellable(false)
        setCancellable(true)
        yield* sleep(1)
        log.push(now())
      }
    })
    yield* yieldNow()
    thread.cancel()
  })
  expect(log).toEqual([true, false, false, true, 21])
})

describe('a run ends with no cleanup, but tells its hooks,', () => {
  const boom = new Error('boom')
  const stopWith = (controller) => controller.abort(boom) ?? sleep(1)
  test.each([
    ['at halt', () => halt(), {}, undefined],
    ['at halt with an error, even in a cancelled thread', () => currentThread().cancel() ?? halt(boom), {}, 'boom'],
    ['at a failure', () => JSON.parse(''), { cleanup: false }, 'JSON'],
    ['at a deadlock', () => new Semaphore(0).acquire(), { cleanup: false }, 'deadlock'],
    ['at an abort', stopWith, { cleanup: false }, 'boom'],
  ])('%s', async (_, end, options, words) => {
    for (const start of [run, runAsync]) {
      const [log, gate, controller] = [[], new Semaphore(0), new AbortController()]
      const local = new ThreadLocal(Object, () => log.push('destructor'))
      function* guarded(body) {
        try {
          local.get()
          yield* body()
        } finally {
          if (currentThread().id > 0) log.push('finally')
        }
      }
      function* main() {
        spawn(guarded, () => gate.acquire())
        yield* yieldNow()
        yield* end(controller)
        log.push('went on')
      }
      const [threads, waits] = [[], []]
      const hooks = {
        spawn: (thread) => threads.push(thread),
        halt: () => waits.push(threads[1].inspect().waitsFor),
        end: ({ id }) => log.push(id),
      }
      const ended = (async () => start(main, { ...options, hooks, signal: controller.signal }))()
      await (words ? expect(ended).rejects.toThrow(words) : ended)
      gate.release()
      expect([log, waits, gate.permits]).toEqual([[0, 1], ['a semaphore'], 1])
    }
  })
})

describe('time', () => {
  function* spinOnSleeper(ms) {
    const sleeper = spawn(sleep, ms)
    while (sleeper.state !== 'finished') yield* checkpoint()
    return currentThread().stats().run
  }

  test('can be real under run, whether the others are busy or not', () => {
    for (const main of [sleep, spinOnSleeper]) {
      const start = performance.now()
      run(() => main(20), { time: 'real' })
      expect(performance.now() - start).toBeGreaterThanOrEqual(20)
    }
  })

  test('can creep at another rate', () => {
    const steps = [10, 0.5].map((stepsPerMs) => run(() => spinOnSleeper(1000), { time: { stepsPerMs }, quantum: 1 }))
    expect(steps.map((count) => Math.round(count / 100))).toEqual([100, 5])
  })

  test('must be one of its kinds', async () => {
    for (const time of ['fast', null, { stepsPerMs: 0 }])
      expect(() => run(yieldNow, { time })).toThrow(failure('EINVAL', 'time'))
    await expect(runAsync(yieldNow, { time: 'virtual' })).rejects.toEqual(failure('EINVAL', 'time'))
  })
})

test('locate gives the words of a deadlock report, in which joins count, and of an interleaving', () => {
  const locate = ({ id }) => ({ operation: id ? 'pthread_mutex_lock' : 'pthread_join', location: `a.c:${id + 10}` })
  function* main() {
    const mutex = new Mutex({ name: 'm' })
    yield* mutex.withLock(() => spawn(() => mutex.lock()).join())
  }
  expect(thrown(() => run(main, { locate })).message.split('\n  ')).toEqual([
    'deadlock: main → thread 1 → main',
    'main holds mutex "m" and waits for the end of thread 1 in pthread_join at a.c:10',
    'thread 1 waits for mutex "m" in pthread_mutex_lock at a.c:11',
  ])
  const machine = () => ({ run: (body, options) => run(body, { ...options, locate, cleanup: false }) })
  expect(explore(main, { machine }).failure.explanation.split('\n').at(-1)).toBe(
    'thread 1  blocks in pthread_mutex_lock  a.c:11',
  )
})
