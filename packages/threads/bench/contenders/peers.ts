/** Each peer is loaded only in the process that measures it. */
import { type Contender, SPAWNS, TURNS, times } from './work.ts'

export async function native(): Promise<Contender> {
  const add = async (one: number, other: number) => one + other
  async function giveWay() {
    for (let turn = 0; turn < TURNS; turn++) await null
  }
  return {
    switches: () => Promise.all(times(giveWay)),
    async spawns() {
      for (let count = 0, sum = 0; count < SPAWNS; count++) sum = await add(sum, 1)
    },
  }
}

export async function asyncMutex(): Promise<Contender> {
  const { Mutex } = await import('async-mutex')
  const mutex = new Mutex()
  async function contend() {
    for (let turn = 0; turn < TURNS; turn++) {
      const release = await mutex.acquire()
      await null
      release()
    }
  }
  return { locks: () => Promise.all(times(contend)) }
}

export async function effect(): Promise<Contender> {
  const { Effect, Fiber } = await import('effect')
  const add = (one: number, other: number) => Effect.sync(() => one + other)
  const together = (step: ReturnType<typeof Effect.yieldNow>) => {
    const repeat = Effect.gen(function* () {
      for (let turn = 0; turn < TURNS; turn++) yield* step
    })
    return Effect.runPromise(
      Effect.all(
        times(() => repeat),
        { concurrency: 'unbounded' },
      ),
    )
  }
  const addAll = Effect.gen(function* () {
    for (let count = 0, sum = 0; count < SPAWNS; count++) sum = yield* Fiber.join(yield* Effect.fork(add(sum, 1)))
  })
  return {
    switches: () => together(Effect.yieldNow()),
    spawns: () => Effect.runPromise(addAll),
    locks: () => together(Effect.unsafeMakeSemaphore(1).withPermits(1)(Effect.yieldNow())),
  }
}

export async function effection(): Promise<Contender> {
  const { all, run, spawn, until } = await import('effection')
  const settled = Promise.resolve()
  function* giveWay() {
    for (let turn = 0; turn < TURNS; turn++) yield* until(settled)
  }
  function* add(one: number, other: number) {
    return one + other
  }
  function* addAll() {
    for (let count = 0, sum = 0; count < SPAWNS; count++) sum = yield* yield* spawn(() => add(sum, 1))
  }
  return { switches: () => run(() => all(times(giveWay))), spawns: () => run(addAll) }
}
