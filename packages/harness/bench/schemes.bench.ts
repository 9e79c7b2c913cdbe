/** The reference schemes: `compact` beside the walk that it replaces, and what each costs as its heap fills. */
import { compact, createHeap, type Heap, NULL, schemes } from '@mem/allocator'
import { runMemgrind } from '@mem/harness'
import { benchmark, bestOf, printFigure, printTable, QUICK, rounds } from '../../../tools/bench/index.ts'
import { WalkingCompact } from '../../allocator/test/support/walking-model.ts'
import { replay } from './heaps/contenders.ts'
import { CALL_WORDS, smallChurn } from './heaps/workloads.ts'

const MEMGRIND_SIZE = 10 * 2 ** 20
const LIVE_BLOCKS = QUICK ? 50 : 2000
/** These promise to stay flat. `firstFit` and `pageBlocks` walk. */
const INDEXED = ['fast', 'quickFit', 'tlsf', 'compact', 'doublyLinked', 'pagePacked']

/** Saturates a heap as memgrind does, and returns its last block. */
function saturate(heap: Heap): number {
  for (let block = 0; block < 9216; block++) heap.malloc(1024)
  let last = NULL
  for (let pointer = heap.malloc(1); pointer !== NULL; pointer = heap.malloc(1)) last = pointer
  return last
}

/** Nanoseconds for the 1-byte allocation alone, averaged over repeats, less what reading the clock takes. */
function timeOverhead(walk: boolean): number {
  const buffer = new ArrayBuffer(MEMGRIND_SIZE)
  const real = createHeap({ buffer, scheme: compact })
  const last = saturate(real)
  // To saturate by walking would take many minutes, so the walk takes over the same bytes.
  const heap = walk ? new WalkingCompact(MEMGRIND_SIZE, buffer) : real
  let [total, repeats] = [0, 0]
  for (const _ of rounds()) {
    heap.free(last)
    const before = performance.now()
    const start = performance.now()
    if (heap.malloc(1) !== last) throw new Error('the last block did not come back')
    total += performance.now() - start - (start - before)
    repeats++
  }
  return (total * 1e6) / repeats
}

function allOfMemgrind(): number {
  return bestOf(1, () => {
    const results = runMemgrind(() => createHeap({ size: MEMGRIND_SIZE, scheme: compact }))
    if (!results.every(({ passed }) => passed)) throw new Error('memgrind failed')
  })
}

function churn(name: keyof typeof schemes, live: number): number {
  const { calls, idCount } = smallChurn(live)
  const heap = createHeap({ size: 2 ** 27, scheme: schemes[name] })
  const pointers = new Int32Array(idCount)
  return bestOf(calls.length / CALL_WORDS, () => replay(heap, calls, pointers))
}

await benchmark({ timeOverhead, allOfMemgrind, churn }, (isolated) => {
  const [ours, walk] = [false, true].map((walking) => isolated('timeOverhead', walking))
  const all = isolated('allOfMemgrind')
  printTable('memgrind on compact', [
    ['measure', 'µs'],
    ['the time-overhead allocation', ours / 1000],
    ['the same, by walking', walk / 1000],
    ['all six tests', all / 1000],
  ])
  printFigure('the walk ÷ compact', walk / ours)
  printFigure('all six tests, in walks', all / walk)

  const rows = (Object.keys(schemes) as (keyof typeof schemes)[]).map((name): [string, number, number] => [
    name,
    isolated('churn', name, LIVE_BLOCKS),
    INDEXED.includes(name) ? isolated('churn', name, 10 * LIVE_BLOCKS) : Number.NaN,
  ])
  printTable('Small churn, ns per call', [['scheme', `${LIVE_BLOCKS} live`, `${10 * LIVE_BLOCKS} live`], ...rows])
  for (const [name, few, many] of rows) {
    if (INDEXED.includes(name)) printFigure(`${name}: time at 10× the live blocks`, many / few)
  }
})
