import assert from 'node:assert/strict'
import { describe, expect, test } from 'vitest'
import { Condition, checkpoint, currentThread, explore, Mutex, run, spawn, yieldNow } from '../src/index.ts'
import { failure, joinAll, range, thrown } from './support.ts'

const twice = (body) => joinAll([spawn(body), spawn(body)])
const guarded = (mutex, fixed, body) => () => (fixed ? mutex.withLock(body) : body())

/** Each has its fault unless it is `fixed`. */
const PROGRAMS = {
  *'a lost update'(fixed) {
    let count = 0
    yield* twice(
      guarded(new Mutex(), fixed, function* () {
        const seen = count
        yield* checkpoint()
        count = seen + 1
      }),
    )
    assert.equal(count, 2)
  },

  *'a lock-order deadlock'(fixed) {
    const locks = [new Mutex(), new Mutex()]
    const both = ([first, second]) => first.withLock(() => second.withLock(checkpoint))
    yield* joinAll([spawn(both, locks), spawn(both, fixed ? locks : locks.toReversed())])
  },

  *'a lost wake-up'(fixed) {
    const [mutex, condition] = [new Mutex(), new Condition()]
    let ready = false
    spawn(() =>
      mutex.withLock(function* () {
        ready = true
        condition.signal()
      }),
    )
    if (!ready)
      yield* mutex.withLock(function* () {
        if (!(fixed && ready)) yield* condition.wait(mutex)
      })
  },

  *'a check-then-act race'(fixed) {
    const mutex = new Mutex({ recursive: true })
    let balance = 100
    yield* twice(
      guarded(mutex, fixed, function* () {
        const enough = yield* mutex.withLock(function* () {
          return balance >= 70
        })
        if (enough)
          yield* mutex.withLock(function* () {
            balance -= 70
          })
      }),
    )
    assert.ok(balance >= 0)
  },
}

describe.each(Object.entries(PROGRAMS))('%s', (_, program) => {
  test('does not show under the usual schedule', () => {
    expect(() => run(() => program(false))).not.toThrow()
  })

  describe.each(['random', 'pct', 'exhaustive'])('under %s', (strategy) => {
    test('is found, with a short schedule that run replays', () => {
      const { error, schedule } = explore(() => program(false), { strategy }).failure
      expect(schedule.split(' ').length).toBeLessThanOrEqual(4)
      expect(thrown(() => run(() => program(false), { schedule })).message).toBe(error.message)
    })

    test('is gone once it is fixed', () => {
      expect(explore(() => program(true), { strategy })).toMatchObject({
        failure: undefined,
        complete: strategy === 'exhaustive',
      })
    })
  })
})

test('with a high bound, exhaustive reaches all C(6, 3) interleavings of two threads of three steps', () => {
  const seen = new Set()
  function* program() {
    let order = ''
    yield* twice(function* () {
      for (const _ of range(3)) {
        yield* checkpoint()
        order += currentThread().id
      }
    })
    seen.add(order)
  }
  expect(explore(program, { strategy: 'exhaustive', preemptions: 20 }).complete).toBe(true)
  expect(seen.size).toBe(20)
})

test('a spin that ends passes, and one that does not is reported', () => {
  function* spin(ends) {
    let done = false
    spawn(function* () {
      done = ends
    })
    while (!done) yield* yieldNow()
  }
  expect(explore(() => spin(true), { runs: 50 }).failure).toBeUndefined()
  expect(explore(() => spin(false), { maxSteps: 500 }).failure.error).toEqual(failure('STEP_LIMIT'))
})

test('a schedule of another program is refused', () => {
  expect(() => run(() => twice(yieldNow), { schedule: 'v1 0:9' })).toThrow(failure('EINVAL', 'does not fit'))
})
