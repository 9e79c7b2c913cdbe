/** A long-lived heap does the same work again and again. Its footprint must follow the work, and not its age. */
import { basename } from 'node:path'
import { createHeap, fast, quickFit } from '@mem/allocator'
import { describe, expect, test } from 'vitest'
import { bundledTraces, readTraceFile } from '../src/node.ts'
import { measureScheme, runCalls } from '../src/replay/measure.ts'

const ROUNDS = 40

/** The peak footprint after all the rounds ÷ that after the first, beside `keptBlocks` that live throughout. */
async function growth(file, keptBlocks) {
  const trace = await readTraceFile(file, { kind: 'allocations' })
  const heap = createHeap({ size: 256 << 20 })
  const pointers = new Uint32Array(trace.idCount)
  for (let block = 0; block < keptBlocks; block++) heap.malloc(16 + (block % 200))
  runCalls(trace, heap, pointers)
  const first = heap.stats().peakFootprint
  for (let round = 1; round < ROUNDS; round++) runCalls(trace, heap, pointers)
  heap.check()
  return heap.stats().peakFootprint / first
}

describe.each(bundledTraces().map((file) => [basename(file), file]))('fast, repeating %s', (_, file) => {
  test('needs little more than it did the first time', async () => {
    expect(await growth(file, 0)).toBeLessThan(1.15)
  })

  test('does so too in a heap that is never empty', async () => {
    expect(await growth(file, 3000)).toBeLessThan(1.15)
  })
})

test.each([
  ['fast', 1.25, fast],
  ['quickFit', 1.66, quickFit],
])('%s, running the traces in turn for long, stays within %d times the most that is live', async (_, most, scheme) => {
  const traces = await Promise.all(bundledTraces().map((file) => readTraceFile(file, { kind: 'allocations' })))
  const heap = createHeap({ size: 256 << 20, scheme })
  for (let round = 0; round < 20; round++) {
    for (const trace of traces) runCalls(trace, heap, new Uint32Array(trace.idCount))
  }
  heap.check()
  const live = Math.max(...traces.map((trace) => measureScheme(trace, fast, { budgetMs: 0 }).peakLiveBytes))
  expect(heap.stats().peakFootprint / live).toBeLessThan(most)
})
