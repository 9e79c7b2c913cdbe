import { describe, expect, test } from 'vitest'
import {
  Barrier,
  Channel,
  Condition,
  currentThread,
  Mutex,
  now,
  RwLock,
  run,
  Semaphore,
  sleep,
  spawn,
  yieldNow,
} from '../src/index.ts'
import { failure, joinAll, outcome, range, turns } from './support.ts'

/** Runs `main` under many random schedules. */
function underAnySchedule(main) {
  for (const seed of range(30)) run(main, { scheduling: 'random', seed })
}

describe('a mutex', () => {
  test('excludes, under any schedule', () =>
    underAnySchedule(function* () {
      const mutex = new Mutex()
      let count = 0
      function* increment() {
        const seen = count
        yield* yieldNow()
        count = seen + 1
      }
      yield* joinAll(range(20).map(() => spawn(() => mutex.withLock(increment))))
      expect(count).toBe(20)
    }))

  test("has POSIX's errors", () => {
    const mutex = new Mutex({ name: 'm' })
    run(function* () {
      expect(() => mutex.unlock()).toThrow(failure('EPERM', 'no thread holds it'))
      yield* mutex.lock()
      expect([mutex.tryLock(), yield* outcome(() => mutex.lock())]).toEqual([false, 'EDEADLK'])
      yield* spawn(function* () {
        expect(() => mutex.unlock()).toThrow(failure('EPERM', 'thread 1 cannot unlock mutex "m": main holds it'))
      }).join()
      mutex.unlock()
    })
  })

  test('that is recursive is freed by the last unlock, and wholly by a wait', () => {
    const [mutex, condition] = [new Mutex({ recursive: true }), new Condition()]
    run(function* () {
      yield* mutex.lock()
      yield* mutex.lock()
      spawn(() =>
        mutex.withLock(function* () {
          condition.signal()
        }),
      )
      yield* condition.wait(mutex)
      mutex.unlock()
      expect(mutex.owner).toBe(currentThread())
      mutex.unlock()
      expect(mutex.owner).toBeUndefined()
    })
  })

  test('loses a waiter that times out at once, and keeps the order of the rest', () => {
    const mutex = new Mutex()
    const log = []
    function* take(name, timeout) {
      log.push(`${name} ${yield* outcome(() => mutex.withLock(() => sleep(1), { timeout }))} at ${now()}`)
    }
    run(function* () {
      spawn(take, 'a')
      spawn(take, 'b', 5)
      spawn(take, 'c')
      yield* mutex.withLock(() => sleep(10))
    })
    expect(log).toEqual(['b ETIMEDOUT at 5', 'a ok at 11', 'c ok at 12'])
  })

  test('tells its waiters when its owner ends, and works again once it is recovered', () => {
    const mutex = new Mutex()
    run(function* () {
      spawn(function* () {
        yield* mutex.lock()
        yield* turns(2)
      })
      const waiters = range(2).map(() => spawn(outcome, () => mutex.lock()))
      expect(yield* joinAll(waiters)).toEqual(['EOWNERDEAD', 'EOWNERDEAD'])
      expect(() => mutex.tryLock()).toThrow(failure('EOWNERDEAD', 'thread 1 ended'))
      mutex.recover()
      expect(yield* outcome(() => mutex.withLock(yieldNow))).toBe('ok')
    })
  })

  test('lends priority through a chain, and takes it back at a timeout', () => {
    const [first, second] = [new Mutex(), new Mutex()]
    run(function* () {
      const low = spawn({ priority: 1 }, () => first.withLock(() => sleep(100)))
      const middle = spawn({ priority: 2 }, () => second.withLock(() => first.withLock(yieldNow)))
      spawn({ priority: 9 }, outcome, () => second.lock({ timeout: 10 }))
      yield* sleep(5)
      expect([low.priority, middle.priority]).toEqual([9, 9])
      yield* sleep(10)
      expect([low.priority, middle.priority]).toEqual([2, 2])
      yield* joinAll([low, middle])
      expect(low.priority).toBe(1)
    })
  })

  test('so a busy thread of middle priority does not hold up a high one', () => {
    const mutex = new Mutex()
    const ends = []
    const main = function* () {
      yield* mutex.lock()
      spawn({ name: 'high', priority: 9 }, () => mutex.withLock(yieldNow))
      spawn({ name: 'middle', priority: 5 }, turns, 50)
      yield* turns(5)
      mutex.unlock()
      yield* yieldNow()
    }
    run(main, { scheduling: 'priority', hooks: { end: ({ name }) => ends.push(name) } })
    expect(ends).toEqual(['high', 'middle', 'main'])
  })
})

test('a condition wakes one or all, holds the mutex after a timeout, and needs it first', () => {
  const [mutex, condition] = [new Mutex(), new Condition()]
  function* waiter(timeout) {
    yield* mutex.lock()
    const result = yield* outcome(() => condition.wait(mutex, { timeout }))
    mutex.unlock()
    return `${result} at ${now()}`
  }
  run(function* () {
    expect(yield* outcome(() => condition.wait(mutex))).toBe('EPERM')
    const waiters = [3, 99, 99, 99].map((timeout) => spawn(waiter, timeout))
    yield* sleep(5)
    condition.signal()
    yield* sleep(5)
    condition.broadcast()
    expect(yield* joinAll(waiters)).toEqual(['ETIMEDOUT at 3', 'ok at 5', 'ok at 10', 'ok at 10'])
  })
})

/** How long `take` waits while three threads overlap in `hold` for 100 ms. */
function waitAmong(hold, take) {
  return run(function* () {
    for (const delay of range(3)) {
      spawn(function* () {
        yield* sleep(delay)
        while (now() < 100) yield* hold(() => sleep(3))
      })
    }
    yield* sleep(10)
    yield* take()
    return now() - 10
  })
}

describe('a semaphore', () => {
  test('does not let small requests starve a large one', () => {
    const semaphore = new Semaphore(3)
    function* hold(body, count = 1) {
      yield* semaphore.acquire(count)
      yield* body()
      semaphore.release(count)
    }
    expect(waitAmong(hold, () => hold(yieldNow, 3))).toBeLessThanOrEqual(3)
  })

  test('serves those behind a large request that times out', () => {
    const semaphore = new Semaphore(1)
    run(function* () {
      spawn(outcome, () => semaphore.acquire(2, { timeout: 7 }))
      yield* yieldNow()
      expect(semaphore.tryAcquire()).toBe(false)
      yield* semaphore.acquire()
      expect([now(), semaphore.permits]).toEqual([7, 0])
    })
  })
})

describe('a read-write lock', () => {
  test('has many readers or one writer, under any schedule', () => {
    let mostReaders = 0
    underAnySchedule(function* () {
      const lock = new RwLock()
      const inside = { Read: 0, Write: 0 }
      function* use(mode) {
        inside[mode]++
        yield* turns(2)
        expect(inside.Write === 0 || inside.Write + inside.Read === 1).toBe(true)
        mostReaders = Math.max(mostReaders, inside.Read)
        inside[mode]--
      }
      for (const mode of range(9).map((index) => (index % 3 ? 'Read' : 'Write')))
        spawn(() => lock[`with${mode}Lock`](() => use(mode)))
    })
    expect(mostReaders).toBeGreaterThan(1)
  })

  test('does not let readers starve a writer', () => {
    const lock = new RwLock()
    expect(
      waitAmong(
        (body) => lock.withReadLock(body),
        () => lock.withWriteLock(yieldNow),
      ),
    ).toBeLessThanOrEqual(3)
  })

  test("has POSIX's errors", () => {
    const lock = new RwLock()
    run(function* () {
      expect(() => lock.unlock()).toThrow(failure('EPERM'))
      expect(yield* outcome(() => lock.withReadLock(() => lock.writeLock()))).toBe('EDEADLK')
      yield* spawn(() => lock.writeLock()).join()
      expect(yield* outcome(() => lock.readLock())).toBe('EOWNERDEAD')
    })
  })
})

test('a barrier keeps rounds apart, with one leader in each, and forgets a thread that times out', () =>
  underAnySchedule(function* () {
    const barrier = new Barrier(4)
    expect(yield* outcome(() => barrier.wait({ timeout: 1 }))).toBe('ETIMEDOUT')
    const [arrivals, leaders] = [[], []]
    function* party() {
      for (const round of range(3)) {
        arrivals.push(round)
        if (yield* barrier.wait()) leaders.push(round)
      }
    }
    yield* joinAll(range(4).map(() => spawn(party)))
    expect([arrivals.join(''), leaders.join('')]).toEqual(['000011112222', '012'])
  }))

describe('a channel', () => {
  test.each([0, 1, 4])('of capacity %i delivers each message once, in order, under any schedule', (capacity) =>
    underAnySchedule(function* () {
      const channel = new Channel(capacity)
      const received = []
      function* send(sender) {
        for (const index of range(6)) {
          yield* channel.send({ sender, index })
          expect(channel.size).toBeLessThanOrEqual(capacity)
        }
      }
      function* receive() {
        for (let message = yield* channel.receive(); message; message = yield* channel.receive()) received.push(message)
      }
      const receivers = range(3).map(() => spawn(receive))
      yield* joinAll(range(2).map((sender) => spawn(send, sender)))
      channel.close()
      yield* joinAll(receivers)
      const from = (sender) => received.filter((message) => message.sender === sender).map(({ index }) => index)
      expect(range(2).map(from)).toEqual([range(6), range(6)])
    }),
  )

  test('that is closed fails its senders, and still gives what it holds', () => {
    const channel = new Channel(1)
    expect([channel.trySend('a'), channel.trySend('b')]).toEqual([true, false])
    run(function* () {
      const sender = spawn(outcome, () => channel.send('c'))
      yield* yieldNow()
      channel.close()
      expect([yield* sender.join(), yield* channel.receive(), yield* channel.receive()]).toEqual([
        'EPIPE',
        'a',
        undefined,
      ])
    })
    expect(() => new Channel(1).trySend(undefined)).toThrow(failure('EINVAL'))
  })
})
