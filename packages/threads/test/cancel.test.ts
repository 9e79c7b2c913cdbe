import { describe, expect, test } from 'vitest'
import {
  Channel,
  Condition,
  currentThread,
  explore,
  Mutex,
  now,
  RwLock,
  run,
  Semaphore,
  sleep,
  spawn,
  uncancellable,
  yieldNow,
} from '../src/index.ts'
import { joinAll, outcome, range, turns } from './support.ts'

test('cleanup that blocks, at any depth, runs to its end even if it is cancelled again; catch never runs', () => {
  const log = []
  function* nested(depth) {
    try {
      yield* depth > 0 ? nested(depth - 1) : sleep(1000)
      log.push('went on')
    } catch {
      log.push('catch')
    } finally {
      yield* sleep(10)
      log.push(`${depth} at ${now()}, ${currentThread().cancelled}`)
    }
  }
  run(function* () {
    const thread = spawn(nested, 2)
    for (const _ of range(4)) {
      yield* sleep(5)
      thread.cancel()
    }
    expect([yield* thread.join(), thread.cancelled]).toEqual([undefined, true])
  })
  expect(log).toEqual(['0 at 15, true', '1 at 25, true', '2 at 35, true'])
})

test('a thread that is cancelled before it starts never runs, and is no error', () => {
  let ran = false
  run(function* () {
    spawn(function* () {
      ran = true
    }).cancel()
  })
  expect(ran).toBe(false)
})

test('a joiner that did not cancel is told that there is no result', () => {
  const code = run(function* () {
    const thread = spawn(sleep, 1000)
    spawn(function* () {
      thread.cancel()
    })
    return yield* outcome(() => thread.join())
  })
  expect(code).toBe('ECANCELED')
})

test('an error in cleanup reaches someone, and outer cleanup still runs', () => {
  let cleaned = false
  function* work() {
    try {
      yield* sleep(1000)
    } finally {
      JSON.parse('boom')
    }
  }
  const main = function* () {
    const thread = spawn(function* () {
      try {
        yield* work()
      } finally {
        cleaned = true
      }
    })
    yield* yieldNow()
    thread.cancel()
  }
  expect(() => run(main)).toThrow('(in thread 1)')
  expect(cleaned).toBe(true)
})

test('uncancellable puts a cancellation off until the next yield* after it', () => {
  const log = []
  run(function* () {
    const thread = spawn(function* () {
      yield* uncancellable(() => sleep(10))
      log.push(now())
      yield* yieldNow()
      log.push('went on')
    })
    yield* yieldNow()
    thread.cancel()
  })
  expect(log).toEqual([10])
})

/** Two threads run `use`, and main runs `give`; the first is cancelled at every step of every schedule. */
function cancelAnywhere(make) {
  const program = function* () {
    const { use, give, verify } = make()
    const [victim, other] = [spawn(use), spawn(use)]
    const canceller = spawn(function* () {
      victim.cancel()
      yield* victim.join()
    })
    yield* give()
    yield* joinAll([canceller, other])
    verify()
  }
  const { failure, complete, runs } = explore(program, { strategy: 'exhaustive', preemptions: 3 })
  expect([failure, complete]).toEqual([undefined, true])
  expect(runs).toBeGreaterThan(20)
}

describe('what a cancelled waiter was granted passes on:', () => {
  test('a mutex', () =>
    cancelAnywhere(() => {
      const mutex = new Mutex()
      const use = () => mutex.withLock(yieldNow)
      return { use, give: use, verify: () => expect(mutex.owner).toBeUndefined() }
    }))

  test('a read-write lock', () =>
    cancelAnywhere(() => {
      const lock = new RwLock()
      const verify = () => expect([lock.tryWriteLock(), lock.unlock()]).toEqual([true, undefined])
      return { use: () => lock.withWriteLock(yieldNow), give: () => lock.withReadLock(yieldNow), verify }
    }))

  test('permits', () =>
    cancelAnywhere(() => {
      const semaphore = new Semaphore(0)
      function* use() {
        yield* semaphore.acquire(2)
        semaphore.release(2)
      }
      function* give() {
        yield* yieldNow()
        semaphore.release(2)
        yield* yieldNow()
      }
      return { use, give, verify: () => expect(semaphore.permits).toBe(2) }
    }))

  test.each([0, 1])('a message, in a channel of capacity %i', (capacity) =>
    cancelAnywhere(() => {
      const channel = new Channel(capacity)
      const received = []
      function* use() {
        for (let message = yield* channel.receive(); message; message = yield* channel.receive()) received.push(message)
      }
      function* give() {
        for (const message of [1, 2]) yield* channel.send(message)
        channel.close()
      }
      return { use, give, verify: () => expect(received).toEqual([1, 2]) }
    }),
  )

  test('a signal; and the mutex is held again before cleanup', () =>
    cancelAnywhere(() => {
      const [mutex, condition] = [new Mutex(), new Condition()]
      let open = false
      function* use() {
        yield* mutex.lock()
        try {
          while (!open) yield* condition.wait(mutex)
          condition.signal()
        } finally {
          mutex.unlock()
        }
      }
      function* give() {
        yield* mutex.lock()
        open = true
        condition.signal()
        yield* turns(1)
        mutex.unlock()
      }
      return { use, give, verify: () => expect(mutex.owner).toBeUndefined() }
    }))
})
