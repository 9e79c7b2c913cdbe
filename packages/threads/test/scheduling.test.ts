import { expect, test } from 'vitest'
import { checkpoint, currentThread, now, run, schedulingPolicies, sleep, spawn, yieldNow } from '../src/index.ts'
import { joinAll, range, turns } from './support.ts'

/** Who takes each step, when threads of these priorities each compute for `steps`. */
function trace(options, priorities, steps) {
  let log = ''
  function* compute() {
    for (const _ of range(steps)) {
      yield* checkpoint()
      log += currentThread().id
    }
  }
  run(function* () {
    for (const priority of priorities) spawn({ priority }, compute)
  }, options)
  return log
}

test('round robin preempts when a quantum of steps is spent', () => {
  expect(trace({ quantum: 3 }, [0, 9], 8)).toBe('1122111222111222')
})

test('a quantum in time preempts too', () => {
  let done = false
  const main = function* () {
    spawn(function* () {
      done = true
    })
    while (!done) yield* checkpoint()
    return done
  }
  expect(run(main, { quantum: { ms: 1 } })).toBe(true)
})

test('strict priority runs the highest, and equals by turns', () => {
  expect(trace({ scheduling: 'priority', quantum: 1 }, [1, 5, 5], 3)).toBe('232323111')
})

test('a higher thread that wakes takes over at the next yield*, and a change of priority counts at once', () => {
  const log = []
  const main = function* () {
    const late = spawn({ priority: -1 }, function* () {
      log.push('raised')
    })
    spawn({ priority: 1 }, function* () {
      log.push('high')
    })
    log.push('main')
    yield* checkpoint()
    late.priority = 1
    yield* checkpoint()
    log.push('main')
  }
  run(main, { scheduling: 'priority' })
  expect(log).toEqual(['main', 'high', 'raised', 'main'])
})

test('the feedback queue answers a sleeper sooner than round robin does, and starves no one', () => {
  const waited = (scheduling) =>
    run(
      function* () {
        const busy = range(4).map(() =>
          spawn(function* () {
            for (;;) yield* checkpoint()
          }),
        )
        for (const _ of range(10)) yield* sleep(3)
        for (const thread of busy) thread.cancel()
        return currentThread().stats().wait
      },
      { scheduling, quantum: 50 },
    )
  expect(waited('mlfq')).toBeLessThan(waited('roundRobin') / 4)

  const finishedBesideYielder = run(
    function* () {
      const hog = spawn(function* () {
        for (const _ of range(100)) yield* checkpoint()
      })
      for (let turn = 0; turn < 5000 && hog.state !== 'finished'; turn++) yield* yieldNow()
      return hog.state
    },
    { scheduling: 'mlfq', quantum: 2 },
  )
  expect(finishedBesideYielder).toBe('finished')
})

test('the random policy repeats for a seed, and differs between seeds', () => {
  const [one, again, other] = [1, 1, 2].map((seed) =>
    trace({ scheduling: schedulingPolicies.random, seed }, [0, 0, 0], 20),
  )
  expect(one).toBe(again)
  expect(one).not.toBe(other)
})

test("a user's own policy is a small object", () => {
  const create = () => {
    const stack = []
    return { add: (thread) => stack.push(thread), next: () => stack.pop() }
  }
  expect(trace({ scheduling: { name: 'lifo', create } }, [0, 0, 0], 2)).toBe('332211')
})

test('statistics count the steps that a thread ran, and waited', () => {
  const stats = run(function* () {
    const threads = [spawn(turns, 2), spawn(turns, 2)]
    yield* joinAll(threads)
    return threads.map((thread) => thread.stats())
  })
  // The steps: main joins; the two yield by turns, twice each; the first ends; the second ends.
  expect(stats).toEqual([
    { run: 3, wait: 3, response: 1, turnaround: 6 },
    { run: 3, wait: 4, response: 2, turnaround: 7 },
  ])
})

test('under run, time is virtual: it jumps over a sleep, and creeps past a thread that spins', () => {
  const hour = 3_600_000
  const woken = []
  function* nap(time) {
    yield* sleep(time)
    woken.push(now())
  }
  run(function* () {
    for (const time of [hour, 2, hour - 1]) spawn(nap, time)
    while (woken.length === 0) yield* yieldNow()
  })
  expect(woken).toEqual([2, hour - 1, hour])
})
