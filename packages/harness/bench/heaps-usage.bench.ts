/** Heaps as programs use them: on a first pass, several in a process, one for many jobs in turn, and made by the thousand. */
import { createHeap, schemes } from '@mem/allocator'
import { benchmark, bestOf, geometricMean, printTable } from '../../../tools/bench/index.ts'
import { CONTENDERS, highWaterOf, timeRounds } from './heaps/contenders.ts'
import { buildDlmalloc } from './heaps/peers.ts'
import { allTraces, readWorkload } from './heaps/traces.ts'
import { peakLiveBytes } from './heaps/workloads.ts'

type Name = 'fast' | 'quickFit' | 'dlmalloc'

const SEVERAL = 4
const NEW_HEAPS = 20

/** Nanoseconds per call: before anything is compiled, then on one heap, on a new one each round, and on several. */
async function passes(name: Name, file: string): Promise<number[]> {
  const workload = await readWorkload(file)
  const open = () => CONTENDERS[name]().heap
  const first = open()
  const cold = timeRounds(workload, () => first, 0)
  const steady = timeRounds(workload, () => first)
  const fresh = timeRounds(workload, open)
  for (const scheme of Object.values(schemes)) {
    const other = createHeap({ size: 1 << 20, scheme })
    other.free(other.realloc(other.malloc(100), 1000))
  }
  const heaps = Array.from({ length: SEVERAL }, open)
  return [cold, steady, fresh, timeRounds(workload, (round) => heaps[round % SEVERAL])]
}

/** The most that any trace has live, in percent of the footprint of one heap that has run them all, twice. */
async function inTurn(name: Name, files: string[]): Promise<number> {
  const workloads = await Promise.all(files.map(readWorkload))
  const { heap, footprint } = CONTENDERS[name]()
  const ends = [...workloads, ...workloads].map(({ calls, idCount }) =>
    highWaterOf(heap, calls, new Int32Array(idCount)),
  )
  return (100 * Math.max(...workloads.map(peakLiveBytes))) / footprint(Math.max(...ends))
}

/** Microseconds to make a heap over 4 GiB that are there already, and to allocate ten blocks. */
function creation(name: Exclude<Name, 'dlmalloc'>): number {
  const buffer = new ArrayBuffer(2 ** 32)
  const nanoseconds = bestOf(NEW_HEAPS, () => {
    for (let count = 0; count < NEW_HEAPS; count++) {
      const heap = createHeap({ buffer, scheme: schemes[name], align: 16 })
      for (let bytes = 8; bytes <= 4096; bytes *= 2) heap.malloc(bytes)
    }
  })
  return nanoseconds / 1000
}

await benchmark({ passes, inTurn, creation }, async (isolated) => {
  const names: Name[] = buildDlmalloc(false) ? ['fast', 'quickFit', 'dlmalloc'] : ['fast', 'quickFit']
  const files = await allTraces()
  const times = names.map((name) => files.map((file) => isolated('passes', name, file)))
  const labels = [
    'the first pass of a process',
    'one heap, again and again',
    'a new heap for each pass',
    `${SEVERAL} heaps in turn`,
  ]
  printTable('Nanoseconds per call, geometric mean over the traces', [
    ['use', ...names],
    ...labels.map((label, at) => [label, ...times.map((rows) => geometricMean(rows.map((row) => row[at])))]),
  ])
  printTable('One heap for all the traces, and many heaps', [
    ['measure', ...names],
    ['utilisation after all the traces in turn, %', ...names.map((name) => isolated('inTurn', name, files))],
    [
      'µs for a new heap and ten blocks',
      ...names.map((name) => (name === 'dlmalloc' ? Number.NaN : isolated('creation', name))),
    ],
  ])
})
