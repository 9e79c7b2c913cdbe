/** Long chains and wide fans. They run in a process of their own: a quadratic one would never end, and is cut off. */
import { execFileSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { bundled } from './support.ts'

const COUNT = 100_000
const PRELUDE = `${bundled()}
  const COUNT = ${COUNT}
  const times = (make, count = COUNT) => Array.from({ length: count }, (_, at) => make(at))
  const heapUsed = () => gc() ?? process.memoryUsage().heapUsed
  process.on('warning', (warning) => { throw warning })`

/** The result of `main` as a thread. */
function resultOf(main, start = 'mem.run') {
  const input = `${PRELUDE}; Promise.resolve(${start}(${main})).then((result) => console.log(JSON.stringify(result)))`
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc'], { input, timeout: 120_000, encoding: 'utf8' }))
}

test('a cancellation travels down a chain of signals, and across a fan', () => {
  const cancelled = resultOf(function* () {
    const chain = [mem.spawn(mem.sleep, 1e9)]
    // Each link needs a signal, and those are slow to make.
    times((at) => chain.push(mem.spawn({ signal: chain[at].signal }, mem.sleep, 1e9)), COUNT / 5 - 1)
    const fan = times(() => mem.spawn({ signal: chain.at(-1).signal }, mem.sleep, 1e9))
    yield* mem.yieldNow()
    chain[0].cancel()
    yield* mem.sleep(1e6)
    return [chain, fan].map((threads) => threads.filter((thread) => thread.cancelled).length)
  })
  expect(cancelled).toEqual([COUNT / 5, COUNT])
})

test('a thread that is nearly as deep as the stack allows runs every finally when it is cancelled', () => {
  const [depth, cleaned] = resultOf(function* () {
    let [entered, cleaned] = [0, 0]
    function* dive(depth) {
      entered++
      try {
        yield* depth > 1 ? dive(depth - 1) : mem.sleep(1000)
      } finally {
        cleaned++
      }
    }
    try {
      yield* dive(Number.POSITIVE_INFINITY)
    } catch {}
    const depth = Math.floor(entered * 0.9)
    cleaned = 0
    const thread = mem.spawn(dive, depth)
    yield* mem.yieldNow()
    thread.cancel()
    yield* thread.join()
    return [depth, cleaned]
  })
  expect(depth).toBeGreaterThan(2000)
  expect(cleaned).toBe(depth)
})

test('a mutex and a condition serve a crowd by priority, and then in order', () => {
  const sorted = resultOf(function* () {
    const results = []
    for (const priorityOf of [(at) => at % 2, (at) => (at * 7919) % COUNT]) {
      const [mutex, condition, served] = [new mem.Mutex(), new mem.Condition(), []]
      function* wait(at) {
        yield* mutex.lock()
        yield* condition.wait(mutex)
        served.push(at)
        mutex.unlock()
      }
      yield* mutex.lock()
      times((at) => mem.spawn({ priority: priorityOf(at) }, wait, at))
      yield* mem.yieldNow()
      mutex.unlock()
      yield* mem.sleep(1e6)
      condition.broadcast()
      yield* mem.sleep(1e6)
      results.push(served.join() === `${times((at) => at).sort((a, b) => priorityOf(b) - priorityOf(a))}`)
    }
    return results
  })
  expect(sorted).toEqual([true, true])
})

test('priority is inherited down a chain of mutexes, and from each of the many that one thread holds', () => {
  const priorities = resultOf(function* () {
    const me = mem.currentThread()
    const locks = times(() => new mem.Mutex())
    const link = (at) => locks[at + 1].withLock(() => locks[at].withLock(mem.checkpoint))
    yield* locks[0].lock()
    const last = times((at) => mem.spawn(link, at), COUNT - 1).at(-1)
    yield* mem.sleep(1e6)
    const seen = [9, 0].map((priority) => {
      last.priority = priority
      return me.priority
    })
    locks[0].unlock()
    yield* last.join()

    for (const lock of locks) yield* lock.lock()
    times((at) => mem.spawn({ priority: COUNT - at }, () => locks[at].withLock(mem.checkpoint)))
    yield* mem.sleep(1e6)
    const steady = locks.every((lock, at) => {
      lock.unlock()
      return me.priority === COUNT - at - 1
    })
    return [...seen, steady]
  })
  expect(priorities).toEqual([9, 0, true])
})

test('every other primitive lets a crowd through, of whom every other one has been cancelled', () => {
  const passed = resultOf(function* () {
    const [semaphore, barrier, lock] = [new mem.Semaphore(0), new mem.Barrier(COUNT + 1), new mem.RwLock()]
    const [channel, idle, once, futex] = [
      new mem.Channel(0),
      new mem.Channel(0),
      new mem.Once(),
      new mem.Futex(() => 0),
    ]
    const fill = () => times((at) => channel.trySend(at), COUNT / 2)
    const arrive = () => barrier.wait()
    yield* lock.writeLock()
    const initialiser = mem.spawn(() => once.run(() => mem.sleep(Number.POSITIVE_INFINITY)))
    const crowds = [
      [() => semaphore.acquire(), () => semaphore.release(COUNT)],
      [arrive, () => times(() => mem.spawn(arrive), COUNT / 2 + 1)],
      [() => lock.withReadLock(mem.yieldNow), () => lock.unlock()],
      [() => channel.receive(), fill],
      [() => channel.send(1), () => times(() => channel.tryReceive())],
      [() => mem.select([{ receive: idle }, { receive: channel }]), fill],
      [() => once.run(mem.yieldNow), () => initialiser.cancel()],
      [() => futex.wait(8, 0), () => futex.wake(8)],
    ]
    const counts = []
    for (const [enter, open] of crowds) {
      const threads = times(() => mem.spawn(enter))
      yield* mem.sleep(1e6)
      for (const thread of threads) if (thread.id % 2) thread.cancel()
      open()
      yield* mem.sleep(1e6)
      counts.push(threads.filter(({ state, cancelled }) => state === 'finished' && !cancelled).length)
    }
    return counts
  })
  expect(passed).toEqual(Array(8).fill(COUNT / 2))
})

test('chains of joins, of channels and of scopes pass on a value or an error', () => {
  const results = resultOf(function* () {
    function* count(left) {
      return left === 0 ? 0 : 1 + (yield* mem.spawn(count, left - 1).join())
    }
    const channels = times(() => new mem.Channel(0), COUNT + 1)
    function* relay(at) {
      yield* channels[at + 1].send(1 + (yield* channels[at].receive()))
    }
    times((at) => mem.spawn(relay, at))
    yield* channels[0].send(0)
    const results = [yield* channels[COUNT].receive(), yield* count(COUNT)]
    function* branch(left) {
      mem.spawn(nest, left - 1)
    }
    const nest = (left) => (left === 0 ? JSON.parse('') : mem.scope(() => branch(left)))
    try {
      yield* nest(COUNT)
    } catch (error) {
      results.push(error.name)
    }
    return results
  })
  expect(results).toEqual([COUNT, COUNT, 'SyntaxError'])
})

test('crowds that fail, deadlock, halt or follow a schedule are dealt with', () => {
  const results = resultOf(function* () {
    const errorOf = (body, options) => {
      try {
        return mem.run(body, options) ?? 'none'
      } catch (error) {
        return error.blocked?.length ?? error
      }
    }
    function* failInCleanup() {
      try {
        yield* mem.sleep(1e9)
      } finally {
        yield* mem.sleep(mem.currentThread().id)
        // biome-ignore lint/correctness/noUnsafeFinally: that is the case under test
        throw 'boom'
      }
    }
    const crowd = (make, end) =>
      function* () {
        times(make)
        yield* mem.sleep(1e6)
        yield* end()
      }
    const fail = () => mem.spawn(failInCleanup)
    const lock = new mem.RwLock()
    const stick = (at) =>
      mem.spawn(() => (at < COUNT / 2 ? lock.withReadLock(() => mem.sleep(1 / 0)) : lock.writeLock()))
    const giveUp = () => mem.currentThread().cancel() ?? mem.checkpoint()
    function* boom() {
      throw 'boom'
    }
    return [
      errorOf(crowd(() => fail().detach(), boom)),
      errorOf(() => mem.scope(crowd(fail, giveUp))),
      errorOf(crowd(stick, mem.checkpoint)),
      errorOf(crowd(fail, mem.halt)),
      errorOf(
        crowd(() => mem.spawn(mem.yieldNow), mem.checkpoint),
        { schedule: 'v1 0:7' },
      ),
    ]
  })
  expect(results).toEqual(['boom', 'boom', COUNT, 'none', 'none'])
})

test('memory is flat when members of a scope fail and are joined, and waits for one promise are cancelled', () => {
  const growth = resultOf(function* () {
    const forever = new Promise(() => {})
    const { signal } = new AbortController()
    function* fail() {
      throw 'boom'
    }
    return yield* mem.scope(function* () {
      const before = heapUsed()
      for (let round = 0; round < COUNT; round++) {
        const [failing, waiting] = [mem.spawn(fail), mem.spawn({ signal }, mem.wait, forever)]
        yield* mem.yieldNow()
        waiting.cancel()
        try {
          yield* failing.join()
        } catch {}
      }
      return heapUsed() - before
    })
  }, 'mem.runAsync')
  expect(growth).toBeLessThan(2 ** 21)
})
