import { execFileSync } from 'node:child_process'
import { describe, expect, test } from 'vitest'
import {
  Condition,
  currentThread,
  DeadlockError,
  exit,
  Mutex,
  now,
  run,
  scope,
  sleep,
  spawn,
  ThreadLocal,
  yieldNow,
} from '../src/index.ts'
import { bundled, failure, joinAll, outcome, range, thrown, turns } from './support.ts'

test('spawn and yieldNow queue behind the ready threads, and run waits for them all', () => {
  const log = []
  function* say(word) {
    for (const turn of [1, 2]) {
      log.push(word + turn)
      yield* yieldNow()
    }
  }
  const result = run(function* () {
    spawn(say, 'a')
    spawn(say, 'b')
    log.push('main')
    yield* yieldNow()
    return log.push('end')
  })
  expect([result, log.join(' ')]).toEqual([4, 'main a1 b1 end a2 b2'])
})

test('exit ends a thread from any depth, through finally and past catch', () => {
  const log = []
  function* inner() {
    try {
      yield* exit(7)
    } catch {
      log.push('catch')
    } finally {
      yield* yieldNow()
      log.push('finally')
    }
  }
  function* outer() {
    yield* inner()
    log.push('went on')
  }
  expect(run(() => spawn(outer).join())).toBe(7)
  expect(log).toEqual(['finally'])
})

describe('join', () => {
  test("has POSIX's errors", () => {
    run(function* () {
      const [joined, detached] = [spawn(turns, 1), spawn(turns, 1)]
      detached.detach()
      expect(yield* outcome(() => currentThread().join())).toBe('EDEADLK')
      expect(yield* outcome(() => detached.join())).toBe('EINVAL')
      expect(yield* outcome(() => joined.join())).toBe('ok')
      expect(yield* outcome(() => joined.join())).toBe('EINVAL')
      expect(() => joined.detach()).toThrow(failure('EINVAL', 'joined already'))
    })
  })

  test('that times out leaves the thread joinable', () => {
    run(function* () {
      const thread = spawn(sleep, 100)
      expect([yield* outcome(() => thread.join({ timeout: 30 })), now()]).toEqual(['ETIMEDOUT', 30])
      expect([yield* outcome(() => thread.join()), now()]).toEqual(['ok', 100])
    })
  })
})

describe('an error', () => {
  function* fail(message = 'boom') {
    yield* yieldNow()
    throw new Error(message)
  }

  test('goes to the joiner, and no further', () => {
    expect(run(() => outcome(() => spawn(fail).join())).message).toContain('boom')
  })

  test('that no one joins comes out of run, with the name of its thread', () => {
    const error = thrown(() =>
      run(function* () {
        spawn({ name: 'parser' }, fail)
        spawn(fail, 'later')
      }),
    )
    expect([error.message, error.suppressed[0].message]).toEqual(['boom (in parser)', 'later (in thread 2)'])
  })

  test('in a detached thread, or in main, stops the others', () => {
    for (const start of [() => spawn(fail).detach(), () => JSON.parse('boom')]) {
      let sleeper
      const main = function* () {
        sleeper = spawn(sleep, Number.POSITIVE_INFINITY)
        start()
      }
      expect(() => run(main)).toThrow('boom')
      expect(sleeper.cancelled).toBe(true)
    }
  })
})

test.each([
  [
    'a forgotten yield*',
    function* () {
      const mutex = new Mutex()
      mutex.lock()
      mutex.unlock()
    },
    'write `yield* mutex.lock(…)`',
  ],
  [
    'one at the end of a thread',
    function* () {
      sleep(1)
    },
    'write `yield* sleep(…)`',
  ],
  [
    'one before a helper',
    function* () {
      new Mutex().withLock(yieldNow)
    },
    'write `yield* mutex.withLock(…)`',
  ],
  [
    'a yield with no star',
    function* () {
      yield yieldNow()
    },
    'write `yield* yieldNow(…)`',
  ],
  [
    'a bare yield',
    function* () {
      yield
    },
    '`yield* yieldNow()`',
  ],
  [
    'an async function',
    function* () {
      spawn(async () => {})
    },
    'write `function*` for `async function`',
  ],
  [
    'an async generator',
    function* () {
      spawn(async function* () {})
    },
    'write `function*`',
  ],
  [
    'a generator that is called',
    function* () {
      spawn(turns(1))
    },
    'not `work()`',
  ],
  [
    'a plain function',
    function* () {
      spawn(() => 1)
    },
    'write `function*`',
  ],
  [
    'a misspelt option',
    function* () {
      spawn({ nam: 'a' }, turns, 1)
    },
    'use name, priority, signal',
  ],
])('%s is told what to write', (_, main, words) => {
  expect(() => run(main)).toThrow(words)
})

test('bad options, and calls outside a thread, are refused', () => {
  for (const options of [{ quantum: 0 }, { scheduling: 'fair' }, { seed: 'a' }, { schedule: '3:2' }, { quanta: 1 }]) {
    expect(() => run(yieldNow, options)).toThrow(failure('EINVAL', Object.keys(options)[0]))
  }
  expect(() => spawn(yieldNow)).toThrow(failure('NO_THREAD', 'inside run'))
})

test('a thread-local value is made for each thread, and destroyed in it', () => {
  const destroyed = []
  const local = new ThreadLocal(
    () => 0,
    (value) => destroyed.push([currentThread().id, value]),
  )
  function* count(times) {
    for (const _ of range(times)) {
      local.set(local.get() + 1)
      yield* yieldNow()
    }
  }
  run(() => joinAll([spawn(count, 3), spawn(count, 2)]))
  expect(destroyed).toEqual([
    [2, 2],
    [1, 3],
  ])
})

describe('a scope', () => {
  test('waits for its threads, and theirs', () => {
    const time = run(function* () {
      yield* scope(function* () {
        spawn(function* () {
          spawn(sleep, 50)
        })
      })
      return now()
    })
    expect(time).toBe(50)
  })

  test.each(['body', 'member'])('cancels the rest when its %s throws', (who) => {
    function* fail() {
      yield* sleep(5)
      throw Object.assign(new Error('boom'), { code: 'BOOM' })
    }
    run(function* () {
      let sleeper
      const body = function* () {
        sleeper = spawn(sleep, 1000)
        if (who === 'body') yield* fail()
        else spawn(fail)
      }
      expect([yield* outcome(() => scope(body)), sleeper.state, now()]).toEqual(['BOOM', 'finished', 5])
    })
  })
})

test('hooks hear of each spawn, switch and end, and can refuse a thread', () => {
  const log = []
  const hooks = {
    spawn(thread) {
      if (thread.name === 'unwanted') throw new Error('no room')
      log.push(`+${thread.id}`)
    },
    switch: (thread, previous) => log.push(`${previous?.id ?? ''}>${thread.id}`),
    end: (thread) => log.push(`-${thread.id}`),
  }
  const main = function* () {
    expect(() => spawn({ name: 'unwanted' }, yieldNow)).toThrow('no room')
    yield* spawn(yieldNow).join()
  }
  run(main, { hooks })
  expect(log.join(' ')).toBe('+0 >0 +1 0>1 -1 1>0 -0')
})

test('two copies of the package share the running scheduler, and know each other’s errors', () => {
  const other = new Function(`${bundled()}; return mem`)()
  const mutex = new other.Mutex()
  const error = thrown(() =>
    other.run(function* () {
      yield* spawn(other.yieldNow).join()
      yield* mutex.lock()
      yield* new Condition().wait(mutex)
    }),
  )
  expect(error).toBeInstanceOf(DeadlockError)
})

test('memory is flat when a million threads have come and gone', () => {
  function measure() {
    const used = () => gc() ?? process.memoryUsage().heapUsed
    const mutex = new mem.Mutex()
    function* work() {
      yield* mutex.lock({ timeout: 1e9 })
      yield* mem.yieldNow()
      mutex.unlock()
    }
    return mem.run(() =>
      mem.scope(function* () {
        const before = used()
        for (let round = 0; round < 250_000; round++) {
          mem.spawn(work).detach()
          mem.spawn(work).cancel()
          mem.spawn(work)
          yield* mem.spawn(work).join()
        }
        return used() - before
      }),
    )
  }
  const input = `${bundled()}; console.log((${measure})())`
  expect(Number(execFileSync(process.execPath, ['--expose-gc'], { input }))).toBeLessThan(2 ** 21)
})
