import { Mutex, run, spawn, yieldNow } from '@mem/threads'
import { type Contender, SPAWNS, TURNS, times } from './work.ts'

function* giveWay() {
  for (let turn = 0; turn < TURNS; turn++) yield* yieldNow()
}

function* add(one: number, other: number) {
  return one + other
}

function* addAll() {
  let sum = 0
  for (let count = 0; count < SPAWNS; count++) sum = yield* spawn(add, sum, 1).join()
  return sum
}

function* contend(mutex: Mutex) {
  for (let turn = 0; turn < TURNS; turn++) {
    yield* mutex.lock()
    yield* yieldNow()
    mutex.unlock()
  }
}

export const mem: Contender = {
  switches: () =>
    run(function* () {
      times(() => spawn(giveWay))
    }),
  spawns: () => run(addAll),
  locks: () =>
    run(function* () {
      const mutex = new Mutex()
      times(() => spawn(contend, mutex))
    }),
}
