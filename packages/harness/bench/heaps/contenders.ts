/** Times one heap on one workload. A process does this once, so its call sites see one heap. */
import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { createHeap, fast, quickFit, type Scheme } from '@mem/allocator'
import { MemPool } from '@thi.ng/malloc'
import { QUICK } from '../../../../tools/bench/index.ts'
import { DLMALLOC_WASM, MIMALLOC_PROGRAM, TLSF_WASM, WRAPPED_WASM } from './peers.ts'
import { CALL_WORDS, FREE, MALLOC, peakLiveBytes, type Workload } from './workloads.ts'

const HEAP_SIZE = 2 ** 30
/** How long one process times one workload. */
const BUDGET_MS = QUICK ? 0 : 150
/** It goes on for this many rounds, so that the compiler has caught up, unless they take this many times as long. */
const LEAST_ROUNDS = 30
const PATIENCE = 10

interface Calls {
  malloc(bytes: number): number
  realloc(pointer: number, bytes: number): number
  free(pointer: number): unknown
}

interface Contender {
  heap: Calls
  /** The bytes put to use, given the end of the highest payload. */
  footprint(highWater: number): number
}

export interface Measurement {
  nsPerCall: number
  /** In percent, on a new heap. Absent for a native heap, whose addresses say nothing of its footprint. */
  utilisation?: number
  /** The same, with the largest footprint of the first round and of one after the timed rounds. */
  agedUtilisation?: number
}

function wasm(file: string): Contender {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(file)))
  const { malloc, realloc, free, base } = exports as unknown as Calls & { base(): number }
  return { heap: { malloc, realloc, free }, footprint: (highWater) => highWater - base() }
}

function ours(scheme: Scheme): Contender {
  const heap = createHeap({ size: HEAP_SIZE, scheme })
  return { heap, footprint: () => heap.stats().peakFootprint }
}

export const CONTENDERS = {
  fast: () => ours(fast),
  quickFit: () => ours(quickFit),
  dlmalloc: () => wasm(DLMALLOC_WASM),
  wrapped: () => wasm(WRAPPED_WASM),
  'AS TLSF': () => wasm(TLSF_WASM),
  'thi.ng': (): Contender => ({ heap: new MemPool({ size: HEAP_SIZE }), footprint: (highWater) => highWater }),
}

export type ContenderName = keyof typeof CONTENDERS | 'mimalloc'

export function replay(heap: Calls, calls: Int32Array, pointers: Int32Array): void {
  for (let call = 0; call < calls.length; call += CALL_WORDS) {
    const kind = calls[call]
    const id = calls[call + 1]
    if (kind === MALLOC) pointers[id] = heap.malloc(calls[call + 2])
    else if (kind === FREE) heap.free(pointers[id])
    else pointers[id] = heap.realloc(pointers[id], calls[call + 2])
  }
}

/** Finds the end of the highest payload, and that no allocation fails. The timed loop is kept free of this. */
export function highWaterOf(heap: Calls, calls: Int32Array, pointers: Int32Array): number {
  let highWater = 0
  for (let call = 0; call < calls.length; call += CALL_WORDS) {
    const kind = calls[call]
    const id = calls[call + 1]
    const bytes = calls[call + 2]
    if (kind === FREE) heap.free(pointers[id])
    else pointers[id] = kind === MALLOC ? heap.malloc(bytes) : heap.realloc(pointers[id], bytes)
    if (pointers[id] === 0 && bytes > 0) throw new Error(`call ${call / CALL_WORDS} gave NULL`)
    highWater = Math.max(highWater, pointers[id] + bytes)
  }
  return highWater
}

/** Nanoseconds per call in the best round. `heapFor` gives the heap of each, and is not timed. */
export function timeRounds(
  { calls, idCount }: Workload,
  heapFor: (round: number) => Calls,
  budget = BUDGET_MS,
): number {
  const pointers = new Int32Array(idCount)
  const began = performance.now()
  const hasTime = (round: number) => performance.now() - began < budget * (round < LEAST_ROUNDS ? PATIENCE : 1)
  let best = Number.POSITIVE_INFINITY
  for (let round = 0; round === 0 || hasTime(round); round++) {
    const heap = heapFor(round)
    const start = performance.now()
    replay(heap, calls, pointers)
    best = Math.min(best, performance.now() - start)
  }
  return (best * 1e6) / (calls.length / CALL_WORDS)
}

export function measure(name: ContenderName, workload: Workload): Measurement {
  const { calls } = workload
  if (name === 'mimalloc') {
    const output = execFileSync(MIMALLOC_PROGRAM, [String(BUDGET_MS)], { input: calls, encoding: 'utf8' })
    return { nsPerCall: Number(output) }
  }
  const { heap, footprint } = CONTENDERS[name]()
  const pointers = new Int32Array(workload.idCount)
  const utilisationNow = () => (100 * peakLiveBytes(workload)) / footprint(highWaterOf(heap, calls, pointers))
  const utilisation = utilisationNow()
  const nsPerCall = timeRounds(workload, () => heap)
  return { nsPerCall, utilisation, agedUtilisation: Math.min(utilisation, utilisationNow()) }
}
