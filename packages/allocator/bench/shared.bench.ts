/** Small-object churn on one shared heap, by one worker and by two at once. */
import { once } from 'node:events'
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads'
import { attachSharedHeap, createSharedHeap, type Heap } from '@mem/allocator'
import { BUDGET_MS, benchmark, printFigure, printTable, QUICK } from '../../../tools/bench/index.ts'

const LIVE_BLOCKS = 2048
const STEPS = 20_000
const DURATION_MS = QUICK ? 10 : 2 * BUDGET_MS

/** Replaces random blocks for a while, and returns the calls made in a microsecond. */
function churn(heap: Heap, pointers: Uint32Array, milliseconds: number): number {
  const start = performance.now()
  let [state, calls] = [1, 0]
  do {
    for (let step = 0; step < STEPS; step++) {
      state = (Math.imul(state, 1103515245) + 12345) | 0
      const at = (state >>> 8) % LIVE_BLOCKS
      heap.free(pointers[at])
      pointers[at] = heap.malloc(8 + (state >>> 25))
    }
    calls += 2 * STEPS
  } while (performance.now() - start < milliseconds)
  return calls / (performance.now() - start) / 1000
}

function work({ buffer, waiting }: { buffer: SharedArrayBuffer; waiting: Int32Array }): number {
  const heap = attachSharedHeap(buffer)
  const pointers = new Uint32Array(LIVE_BLOCKS)
  churn(heap, pointers, DURATION_MS / 4)
  Atomics.sub(waiting, 0, 1)
  while (Atomics.load(waiting, 0) > 0);
  return churn(heap, pointers, DURATION_MS)
}

async function throughput(workers: number): Promise<number> {
  const { buffer } = createSharedHeap({ size: 2 ** 26 })
  const waiting = new Int32Array(new SharedArrayBuffer(4)).fill(workers)
  const start = () => once(new Worker(new URL(import.meta.url), { workerData: { buffer, waiting } }), 'message')
  const rates = await Promise.all(Array.from({ length: workers }, start))
  return rates.reduce((sum, [rate]) => sum + rate, 0)
}

if (isMainThread) {
  await benchmark({ throughput }, (isolated) => {
    const [one, two] = [1, 2].map((workers) => Math.max(...[1, 2, 3].map(() => isolated('throughput', workers))))
    printTable('A shared heap', [
      ['workers', 'calls per µs'],
      ['1', one],
      ['2', two],
    ])
    printFigure('two workers ÷ one', two / one)
  })
} else parentPort?.postMessage(work(workerData))
