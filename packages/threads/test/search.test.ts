/** What explore finds, what it lets pass, and how it tells of a failure. */
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { Channel, checkpoint, explore, Mutex, now, run, Semaphore, sleep, spawn, wait, yieldNow } from '../src/index.ts'
import { bundled, failure, joinAll, outcome, range, thrown } from './support.ts'

const STRATEGIES = ['pct', 'random', 'exhaustive']

function* compute(steps) {
  for (let step = 0; step < steps; step++) yield* checkpoint()
}

describe('among ten other threads, pct finds', () => {
  const withTen = (other, one) => joinAll([...range(10).map(() => spawn(other)), spawn(one)])
  const PROGRAMS = {
    *'a read between two writes that all the others would hide'() {
      let [first, second] = [0, 0]
      function* write() {
        yield* checkpoint()
        first = 1
        yield* checkpoint()
        second = 1
      }
      yield* withTen(write, function* () {
        yield* checkpoint()
        if (first !== second) throw new Error('torn')
      })
    },
    *'a thread that is held back from before the first of them to after the last'() {
      let done = 0
      function* work() {
        yield* compute(120)
        done++
      }
      yield* withTen(work, function* () {
        yield* compute(3)
        const seen = done
        yield* checkpoint()
        if (done - seen === 10) throw new Error('overtaken')
      })
    },
  }
  test.each(Object.entries(PROGRAMS))('%s', (_, program) => {
    for (const seed of range(3)) {
      const { error, schedule } = explore(program, { seed }).failure
      expect(schedule.length).toBeLessThan(300)
      expect(thrown(() => run(program, { schedule })).message).toBe(error.message)
    }
  })
})

describe.each(STRATEGIES)('%s', (strategy) => {
  const CORRECT = {
    *'a ticket lock'() {
      let [next, serving] = [0, 0]
      function* work() {
        for (const _ of range(3)) {
          for (const ticket = next++; serving !== ticket; ) yield* checkpoint()
          serving++
        }
      }
      yield* joinAll(range(10).map(() => spawn(work)))
    },
    *'two threads that wake each other until a third has finished'() {
      const [ping, pong, worker] = [new Semaphore(1), new Semaphore(0), spawn(compute, 50)]
      function* rally(mine, theirs) {
        for (; worker.state !== 'finished'; theirs.release()) yield* mine.acquire()
        theirs.release()
      }
      spawn(rally, ping, pong)
      spawn(rally, pong, ping)
    },
    *'a spin on a long sleep'() {
      for (const sleeper = spawn(sleep, 60_000); sleeper.state !== 'finished'; ) yield* yieldNow()
    },
    *'a generous timeout'() {
      yield* spawn(compute, 2000).join({ timeout: 1000 })
    },
  }
  test.each(Object.entries(CORRECT))('does not blame %s', (_, program) => {
    expect(explore(program, { strategy, runs: 20, maxSteps: 20_000 }).failure).toBeUndefined()
  })

  test('finds a timeout that is not handled only when asked, and time has passed when it fires', () => {
    function* program(handled) {
      const channel = new Channel(1)
      spawn(() => channel.send(1))
      const receive = () => channel.receive({ timeout: 500 })
      if (!handled) yield* receive()
      else while ((yield* outcome(receive)) === 'ETIMEDOUT') assert.ok(now() >= 500)
    }
    expect(explore(() => program(false), { strategy, runs: 50 }).failure).toBeUndefined()
    expect(explore(() => program(true), { strategy, runs: 50, timeouts: true }).failure).toBeUndefined()
    const { schedule, interleaving } = explore(() => program(false), { strategy, timeouts: true }).failure
    expect(schedule).toMatch(/^v2 .*t\d+:0/)
    expect(interleaving).toContainEqual(expect.objectContaining({ operation: 'channel.receive', outcome: 'timed out' }))
    expect(() => run(() => program(false), { schedule })).toThrow(failure('ETIMEDOUT'))
  })
})

test('a race that a sleep hides is found only with sleeps, and replays', () => {
  function* program() {
    let ready = false
    spawn(function* () {
      yield* checkpoint()
      ready = true
    })
    yield* sleep(1000)
    assert(ready)
  }
  expect(explore(program, { runs: 50 }).failure).toBeUndefined()
  const { schedule } = explore(program, { sleeps: true }).failure
  expect(() => run(program, { schedule })).toThrow(assert.AssertionError)
})

test.each([0, 5, 10])('to hold back thread %i of eleven shrinks to one preemption', (victim) => {
  function* program() {
    let done = 0
    function* work(at) {
      yield* checkpoint()
      const seen = done
      yield* checkpoint()
      if (at === victim && done - seen === 10) throw new Error('overtaken')
      done++
    }
    const threads = []
    for (const at of range(11)) threads.push((yield* checkpoint()) ?? spawn(work, at))
    yield* joinAll(threads)
  }
  for (const seed of range(8)) {
    const { schedule, interleaving } = explore(program, { seed }).failure
    expect(schedule.split(' ').length).toBeLessThanOrEqual(3)
    expect(interleaving.filter(({ outcome }) => outcome === 'preempted')).toMatchObject([
      { thread: `thread ${victim + 1}` },
    ])
  }
})

test('a bug behind a spin on a sleeper is found, and replays', () => {
  function* program() {
    for (const sleeper = spawn(sleep, 3_600_000); sleeper.state !== 'finished'; ) yield* checkpoint()
    throw new Error('late')
  }
  expect(() => run(program, { schedule: explore(program, { maxSteps: 5000 }).failure.schedule })).toThrow('late')
})

test('a run that is too long can be only counted, and progress can end the search', () => {
  const reports = []
  const onProgress = (progress) => reports.push(progress) < 2
  expect(explore(() => compute(500), { maxSteps: 100, tooLong: 'inconclusive', onProgress })).toEqual({
    failure: undefined,
    runs: 2,
    inconclusive: 2,
    complete: false,
  })
  expect(reports).toEqual([1, 2].map((runs) => ({ runs, inconclusive: runs })))
  expect(explore(() => compute(500), { strategy: 'exhaustive', maxSteps: 100, tooLong: 'inconclusive' }).complete).toBe(
    false,
  )
})

test('a program that cannot be explored is thrown as misuse', () => {
  function* waits() {
    spawn(wait, Promise.resolve())
  }
  expect(() => explore(waits)).toThrow(failure('ENOTSUP', 'explore cannot'))
  let runs = 0
  const unsteady = () => joinAll(range(runs++ === 0 ? 3 : 2).map(() => spawn(yieldNow)))
  expect(() => explore(unsteady, { strategy: 'exhaustive' })).toThrow(failure('EINVAL', 'the same schedule'))
})

test('v2 strings mean what they did, and others are refused', () => {
  let order = ''
  function* say(word) {
    for (const _ of range(3)) {
      order += word
      yield* yieldNow()
    }
  }
  run(() => joinAll([spawn(say, 'a'), spawn(say, 'b')]), { schedule: 'v2 0:2x3' })
  expect(order).toBe('bbbaaa')
  for (const schedule of ['v3 0:1', 'v1 t0:1', 'v1 0:1x2', 'v2 0:1x0', 'v2  0:1', '', 5]) {
    expect(() => run(yieldNow, { schedule })).toThrow(failure('EINVAL', 'schedule must be'))
  }
  expect(() => run(() => spawn(yieldNow).join({ timeout: 1 }), { schedule: 'v2 t2:1' })).toThrow('does not fit')
})

describe('the interleaving', () => {
  /** Each entry, with the line of source that it names. */
  const quoted = ({ interleaving }) =>
    interleaving.map(({ thread, operation, outcome, location }) => {
      const [, file, line] = /(.*):(\d+)$/.exec(location) ?? []
      return [thread, operation, outcome, file && readFileSync(file, 'utf8').split('\n')[line - 1].trim()].join(' | ')
    })

  test('of a deadlock names the lines of the user, through helpers', () => {
    const [a, b] = [new Mutex(), new Mutex()]
    function* both(first, second) {
      yield* first.withLock(function* () {
        yield* second.withLock(checkpoint)
      })
    }
    function* program() {
      spawn({ name: 'other' }, both, b, a)
      yield* both(a, b)
    }
    expect(quoted(explore(program, { strategy: 'exhaustive' }).failure)).toEqual([
      'main | mutex.lock | ran | yield* first.withLock(function* () {',
      'main | mutex.lock | preempted | yield* second.withLock(checkpoint)',
      'other | mutex.lock | ran | yield* first.withLock(function* () {',
      'other | mutex.lock | blocked | yield* second.withLock(checkpoint)',
      'main | mutex.lock | blocked | yield* second.withLock(checkpoint)',
    ])
  })

  test('is short, counts what it leaves out, and ends where the error was made', () => {
    function* fail() {
      for (const _ of range(200)) yield* yieldNow()
      throw new Error('boom')
    }
    const found = explore(() => joinAll([spawn(fail), spawn(compute, 1000)])).failure
    expect(found.interleaving.length).toBeLessThanOrEqual(40)
    expect(found.explanation).toMatch(/^… \d+ more$/m)
    expect(quoted(found).at(-1)).toBe("thread 1 | end | failed | throw new Error('boom')")
  })

  test('has the lines of a program that is bundled with the package', () => {
    const folder = mkdtempSync(join(tmpdir(), 'mem (threads) '))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    const file = join(folder, 'app.mjs')
    const lines = [...bundled().split('\n'), 'function* main() {', 'yield* mem.sleep(1)', 'throw Error() }']
    writeFileSync(file, `${lines.join('\n')}\nconsole.log(JSON.stringify(mem.explore(main).failure))`)
    expect(quoted(JSON.parse(execFileSync(process.execPath, [file])))).toEqual([
      'main | sleep | blocked | yield* mem.sleep(1)',
      'main | end | failed | throw Error() }',
    ])
  })
})
