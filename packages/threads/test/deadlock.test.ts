import { expect, test } from 'vitest'
import { Channel, DeadlockError, Mutex, run, runAsync, spawn, yieldNow } from '../src/index.ts'
import { range, thrown } from './support.ts'

function* philosophers(count) {
  const forks = range(count).map((index) => new Mutex({ name: `fork ${index}` }))
  for (const [index, left] of forks.entries()) {
    spawn({ name: `p${index}` }, () =>
      left.withLock(function* () {
        yield* yieldNow()
        yield* forks[(index + 1) % count].withLock(yieldNow)
      }),
    )
  }
}

test('a deadlock names the cycle: who holds what, and waits for what', () => {
  const error = thrown(() => run(() => philosophers(3)))
  expect(error).toBeInstanceOf(DeadlockError)
  expect(error.message.split('\n  ')).toEqual([
    'deadlock: p0 → p1 → p2 → p0',
    'p0 holds mutex "fork 0" and waits for mutex "fork 1"',
    'p1 holds mutex "fork 1" and waits for mutex "fork 2"',
    'p2 holds mutex "fork 2" and waits for mutex "fork 0"',
  ])
  expect(error.cycle[0]).toEqual({ thread: 'p0', holds: ['mutex "fork 0"'], waitsFor: 'mutex "fork 1"' })
})

test('a long cycle is found, and its message stays short', () => {
  const error = thrown(() => run(() => philosophers(20_000)))
  expect([error.cycle.length, error.message.split('\n').length]).toEqual([20_000, 22])
})

test('a wait that no one will end is reported too, under runAsync as well, and cleanup runs', async () => {
  let cleaned = false
  function* main() {
    try {
      yield* new Channel(0).receive()
    } finally {
      cleaned = true
      yield* new Channel(0).receive()
    }
  }
  await expect(runAsync(main)).rejects.toMatchObject({
    code: 'EDEADLK',
    cycle: [],
    message: expect.stringContaining('main waits for channel #1'),
  })
  expect(cleaned).toBe(true)
})
