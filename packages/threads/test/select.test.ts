import assert from 'node:assert/strict'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Channel, checkpoint, explore, now, run, select, sleep, spawn, yieldNow } from '../src/index.ts'
import { failure, joinAll, outcome, range, thrown } from './support.ts'

function filled(count) {
  const channel = new Channel(count)
  for (const message of range(count)) channel.trySend(message)
  return channel
}

test('takes the case that is ready, or the first to become so, and leaves the other queues', () => {
  run(function* () {
    const [a, b] = [new Channel(0), new Channel(0)]
    const cases = [{ receive: a }, { send: b, value: 'out' }]
    spawn(() => a.send('in'))
    expect(yield* select(cases)).toEqual({ index: 0, value: 'in' })
    expect(b.tryReceive()).toBeUndefined()
    const receiver = spawn(() => b.receive())
    expect(yield* select(cases)).toEqual({ index: 1, value: undefined })
    expect([a.trySend(1), yield* receiver.join()]).toEqual([false, 'out'])
    expect(yield* select([{ receive: a }, { receive: filled(1) }])).toEqual({ index: 1, value: 0 })
  })
})

test('gives the default, or times out, and does not meet itself', () => {
  run(function* () {
    const channel = new Channel(0)
    const cases = [{ receive: channel }, { send: channel, value: 1 }]
    expect(yield* select(cases, { default: true })).toEqual({ index: -1, value: undefined })
    expect([yield* outcome(() => select(cases, { timeout: 7 })), now()]).toEqual(['ETIMEDOUT', 7])
    expect([channel.trySend(1), channel.tryReceive()]).toEqual([false, undefined])
  })
})

test.each(['before', 'meanwhile'])('a channel that is closed %s ends a receive, and breaks a send', (when) => {
  function closing() {
    const channel = new Channel(0)
    if (when === 'before') channel.close()
    else spawn(() => channel.close() ?? checkpoint())
    return channel
  }
  run(function* () {
    const idle = new Channel(0)
    expect(yield* select([{ receive: idle }, { receive: closing() }])).toEqual({ index: 1, value: undefined })
    expect(yield* outcome(() => select([{ receive: idle }, { send: closing(), value: 1 }]))).toBe('EPIPE')
    expect(idle.trySend(1)).toBe(false)
  })
})

test('is fair among ready cases, and repeats for a seed', () => {
  function* main() {
    const cases = [filled(3000), new Channel(0), filled(3000), filled(3000)].map((receive) => ({ receive }))
    const counts = [0, 0, 0, 0]
    for (const _ of range(3000)) counts[(yield* select(cases)).index]++
    return counts
  }
  const counts = run(main)
  expect(counts.map((count) => Math.round(count / 200))).toEqual([5, 0, 5, 5])
  expect(run(main)).toEqual(counts)
  expect(run(main, { seed: 1 })).not.toEqual(counts)
})

test.each(['pct', 'random', 'exhaustive'])('%s tries each ready case, and its schedule replays', (strategy) => {
  const versions = range(3).map((bad) => {
    function* main() {
      assert.notEqual((yield* select(range(3).map(() => ({ receive: filled(1) })))).index, bad)
    }
    const { error, schedule } = explore(main, { strategy }).failure
    expect(thrown(() => run(main, { schedule })).message).toBe(error.message)
    return schedule.slice(0, 2)
  })
  expect(versions.sort()).toEqual(['v1', 'v2', 'v2'])
})

test('a deadlock report lists every case', () => {
  const cases = [
    { receive: new Channel(0) },
    { receive: new Channel(0) },
    { send: new Channel(0, { name: 'log' }), value: 1 },
  ]
  expect(() => run(() => select(cases))).toThrow('main waits for channel #1 or channel #2 or room in channel "log"')
  expect(() => run(() => select([]))).toThrow(failure('EDEADLK', 'no cases'))
})

test('no message is lost or doubled, whenever threads are cancelled or time out', () => {
  const plan = fc.record({
    capacities: fc.array(fc.nat(2), { minLength: 1, maxLength: 3 }),
    threads: fc.array(fc.array(fc.tuple(fc.boolean(), fc.nat(2)), { minLength: 1, maxLength: 3 }), {
      minLength: 2,
      maxLength: 4,
    }),
    victims: fc.array(fc.nat(3), { maxLength: 2 }),
  })
  function* program({ capacities, threads, victims }) {
    const channels = capacities.map((capacity) => new Channel(capacity))
    const [sent, received] = [[], []]
    let next = 0
    function* work(shapes) {
      for (const _ of range(3)) {
        const cases = shapes.map(([sends, at]) => {
          const channel = channels[at % channels.length]
          return sends ? { send: channel, value: next++ } : { receive: channel }
        })
        yield* outcome(function* () {
          const { index, value } = yield* select(cases, { timeout: 5 })
          if (cases[index].send) sent.push(cases[index].value)
          else received.push(value)
        })
      }
    }
    const workers = threads.map((shapes) => spawn(work, shapes))
    for (const victim of victims) {
      yield* checkpoint()
      workers[victim]?.cancel()
    }
    yield* joinAll(workers)
    for (const channel of channels) while (channel.size > 0) received.push(channel.tryReceive())
    assert.deepEqual(received.sort(), sent.sort())
  }
  function holds(given) {
    expect(explore(() => program(given), { runs: 40, timeouts: true }).failure).toBeUndefined()
  }
  fc.assert(fc.property(plan, holds), { seed: 1, numRuns: 100 })
})

test('a message that a cancelled select was granted goes to the next receiver; a send that was taken is reported', () => {
  run(function* () {
    const channel = new Channel(0)
    const [first, second] = [spawn(select, [{ receive: channel }]), spawn(() => channel.receive())]
    yield* yieldNow()
    channel.trySend('a')
    first.cancel()
    expect(yield* joinAll([first, second])).toEqual([undefined, 'a'])

    const log = []
    const sender = spawn(function* () {
      log.push(yield* select([{ send: channel, value: 'b' }]))
      yield* sleep(1)
      log.push('went on')
    })
    yield* yieldNow()
    log.push(channel.tryReceive())
    sender.cancel()
    yield* sender.join()
    expect([log, sender.cancelled]).toEqual([['b', { index: 0, value: undefined }], true])
  })
})

test.each([
  [[{ receive: new Channel(0) }, { recieve: new Channel(0) }], undefined, 'case 1 must be'],
  [[{ receive: new Channel(0), send: new Channel(0), value: 1 }], undefined, 'case 0 must be'],
  [[null], undefined, 'case 0 must be'],
  [[{ receive: 5 }], undefined, 'case 0 must be'],
  [[{ send: new Channel(0) }], undefined, 'a message must be'],
  [new Channel(0), undefined, 'an array'],
  [[], { default: true, timeout: 1 }, 'no timeout'],
  [[], { default: 1 }, 'true or false'],
  [[], { timeout: -1 }, '0 or more'],
])('bad arguments are refused: %#', (cases, options, words) => {
  expect(() => run(() => select(cases, options))).toThrow(failure('EINVAL', words))
})
