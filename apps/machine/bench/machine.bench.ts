/** What a machine adds to the heap, the pager and the scheduler that it is made of, and what a new one costs. */
import { createHeap, type Heap } from '@mem/allocator'
import { createMachine, type PresetName } from '@mem/machine'
import { createPager } from '@mem/pager'
import { type Operation, run, spawn, yieldNow } from '@mem/threads'
import { benchmark, bestOf, fastest, printTable, rounds } from '../../../tools/bench/index.ts'

const MB = 2 ** 20
const PAGE = 4096
const COUNT = 1000
const BYTES = MB

/** A preset, or the package alone. */
type Contender = PresetName | 'bare'
type Parts = Pick<Heap, 'malloc' | 'free' | 'memory'>

/** Runs `measure` in a thread of the contender. */
function within(contender: Contender, measure: (parts: Parts) => Operation<number>): number {
  if (contender === 'bare') {
    const heap = createHeap({ space: createPager({ memory: 8 * MB }).createSpace(2 ** 32), align: 16 })
    return run(() => measure(heap))
  }
  const machine = createMachine({ preset: contender })
  return machine.run(() => measure(machine))
}

/** Nanoseconds for each of the `COUNT` things that `round` does. */
function* timed(round: () => Operation<void>): Operation<number> {
  let best = Number.POSITIVE_INFINITY
  for (const _ of rounds()) {
    const start = performance.now()
    yield* round()
    best = Math.min(best, performance.now() - start)
  }
  return (best * 1e6) / COUNT
}

const WORK = {
  *'malloc and free'(heap: Parts) {
    const pointers = new Uint32Array(COUNT)
    return bestOf(COUNT, () => {
      for (let index = 0; index < COUNT; index++) pointers[index] = heap.malloc(16 + (index % 200))
      for (let index = 0; index < COUNT; index++) heap.free(pointers[index])
    })
  },
  *'a read and a write'(heap: Parts) {
    const [{ memory }, base] = [heap, heap.malloc(BYTES)]
    return bestOf(BYTES / 64, () => {
      for (let at = base; at < base + BYTES; at += 64) memory.setUint32(at, memory.getUint32(at, true) + 1, true)
    })
  },
  'spawn and join': () =>
    timed(function* () {
      for (let index = 0; index < COUNT; index++) yield* spawn(idle).join()
    }),
  'a switch': () =>
    timed(function* () {
      const other = spawn(takeTurns)
      yield* takeTurns()
      yield* other.join()
    }),
}

function* idle(): Operation<void> {}

function* takeTurns(): Operation<void> {
  for (let turn = 0; turn < COUNT / 2; turn++) yield* yieldNow()
}

/** Microseconds to make a machine in given memory, run three threads that use its heap, and close it. */
function life(preset: PresetName): number {
  const memory = new Uint8Array(4 * MB)
  const nanoseconds = bestOf(20, () => {
    for (let turn = 0; turn < 20; turn++) {
      const machine = createMachine({ preset, memory })
      machine.run(function* () {
        for (let thread = 1; thread <= 3; thread++) {
          spawn(function* () {
            const stack = 2 ** 32 - thread * (8 * MB + PAGE)
            if (preset === 'posix' && machine.mmap(stack, 8 * MB)) machine.memory.setUint8(stack + 8 * MB - 1, 1)
            machine.memory.setUint8(machine.malloc(100), 1)
          })
        }
      })
      machine.close()
    }
  })
  return nanoseconds / 1000
}

const measure = (work: keyof typeof WORK, contender: Contender) => within(contender, WORK[work])

await benchmark({ measure, life }, (isolated) => {
  const contenders: Contender[] = ['bare', 'posix', 'standard']
  const rows = (Object.keys(WORK) as (keyof typeof WORK)[]).map((work) => {
    return [work, ...fastest(contenders, (contender) => isolated('measure', work, contender))]
  })
  printTable('A machine beside its parts alone, in ns', [['', ...contenders], ...rows])
  const made: PresetName[] = ['posix', 'standard', 'paged', 'contiguous', 'blocks', 'compact']
  printTable('A new machine, a run of three threads, and its close, in µs', [
    made,
    fastest(made, (preset) => isolated('life', preset)),
  ])
})
