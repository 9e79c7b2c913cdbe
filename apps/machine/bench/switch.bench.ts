/** A thread switch on `standard` must cost the same however much memory there is, and however much is in use. */
import { createMachine } from '@mem/machine'
import { spawn, yieldNow } from '@mem/threads'
import { benchmark, fastest, printFigure, printTable, rounds } from '../../../tools/bench/index.ts'

const MB = 2 ** 20
const THREADS = 100
const TURNS = 2000
/** The share of memory that the threads hold, and have written to. */
const FULLNESS = 0.75

/** Nanoseconds for a switch, and for the one read of its own memory that the incoming thread makes. */
function measure(megabytes: number): number {
  const machine = createMachine({ memory: megabytes * MB })
  const bytes = Math.floor((megabytes * MB * FULLNESS) / THREADS)
  let done = false

  function* takeTurns() {
    const pointer = machine.malloc(bytes)
    machine.memory.fill(pointer, 1, bytes)
    while (!done) {
      if (machine.memory.getUint8(pointer) !== 1) throw new Error('a thread does not see its own memory')
      yield* yieldNow()
    }
  }

  const best = machine.run(function* () {
    for (let thread = 0; thread < THREADS; thread++) spawn(takeTurns)
    yield* yieldNow()
    let best = Number.POSITIVE_INFINITY
    for (const _ of rounds()) {
      const start = performance.now()
      for (let turn = 0; turn < TURNS; turn++) yield* yieldNow()
      best = Math.min(best, performance.now() - start)
    }
    done = true
    return best
  })
  machine.close()
  return (best * 1e6) / (TURNS * (THREADS + 1))
}

await benchmark({ measure }, (isolated) => {
  const [small, large] = fastest([8, 800], (megabytes) => isolated('measure', megabytes))
  printTable(`A switch on the standard machine, ${THREADS} threads`, [
    ['memory', 'ns'],
    ['8 MB', small],
    ['800 MB', large],
  ])
  printFigure('the slower of 8 MB and 800 MB ÷ the faster', Math.max(large / small, small / large))
})
