import { createHeap, type Heap, NULL, type Scheme } from '@mem/allocator'
import { checkOptions, checkWhole } from '../arguments.ts'
import { type AllocationTrace, Op } from '../traces/trace.ts'
import { checkAllocationTrace, replay } from './replay.ts'

export interface MeasureOptions {
  /** The bytes of the flat heap: `heapSizeFor(trace)` by default. */
  size?: number
  /** Timed rounds go on for about this long, or up to five times as long if they are few. There is always one. */
  budgetMs?: number
}

export interface Measurement {
  trace: string
  scheme: string
  ops: number
  peakLiveBytes: number
  peakFootprint: number
  /** `peakLiveBytes / peakFootprint`, from 0 to 1. */
  utilization: number
  /** The calls alone, with no byte filled or verified, in the best round. */
  nsPerOp: number
  /** The same in the median round. Far above `nsPerOp`, it shows that the computer was busy. */
  medianNsPerOp?: number
  failedAllocations: number
  corruptBytes: number
}

const MAX_HEAP = 2 ** 32
const MIN_HEAP = 2 ** 24
const PAGE_SIZE = 4096
const ROOM_FOR_HOLES = 4
const DEFAULT_BUDGET_MS = 150
/** One round may be all compilation, or all waiting for the processor. For this many, the budget may stretch. */
const LEAST_ROUNDS = 5
const PATIENCE = 4

/** A heap size with room for the trace even under a scheme that gives each block a page. At most 4 GiB. */
export function heapSizeFor(trace: AllocationTrace): number {
  checkAllocationTrace(trace)
  const bytes = trace.peakLiveBytes * ROOM_FOR_HOLES + trace.idCount * PAGE_SIZE + MIN_HEAP
  return Math.min(2 ** Math.ceil(Math.log2(bytes)), MAX_HEAP)
}

/**
 * Replays a trace on a flat heap: once verified, for the footprint, and then timed. V8 tunes a call site to the
 * heaps that it has seen, so times are fair only if each scheme is measured in a worker or process of its own.
 */
export function measureScheme(trace: AllocationTrace, scheme: Scheme, options: MeasureOptions = {}): Measurement {
  checkOptions(options, { size: 'number', budgetMs: 'number' })
  const { size = heapSizeFor(trace), budgetMs = DEFAULT_BUDGET_MS } = options
  checkWhole('size', size, 0, MAX_HEAP)
  checkWhole('budgetMs', budgetMs, 0)
  if (typeof scheme?.create !== 'function') throw new TypeError('measureScheme takes a scheme, such as fast')
  // Every round has a new heap over the same buffer, so that none pays for the system's first touch of a page.
  const buffer = new ArrayBuffer(size)
  const heap = createHeap({ buffer, scheme })
  const { ops, peakLiveBytes, failedAllocations, corruptBytes } = replay(trace, heap)
  const { peakFootprint } = heap.stats()

  const pointers = new Uint32Array(trace.idCount)
  const deadline = performance.now() + budgetMs
  const patience = deadline + budgetMs * PATIENCE
  const times: number[] = []
  do {
    const fresh = createHeap({ buffer, scheme })
    const start = performance.now()
    runCalls(trace, fresh, pointers)
    times.push(performance.now() - start)
  } while (performance.now() < deadline || (times.length < LEAST_ROUNDS && performance.now() < patience))
  times.sort((a, b) => a - b)

  return {
    trace: trace.name,
    scheme: scheme.name,
    ops,
    peakLiveBytes,
    peakFootprint,
    utilization: peakFootprint === 0 ? 0 : peakLiveBytes / peakFootprint,
    nsPerOp: (times[0] * 1e6) / ops,
    medianNsPerOp: (times[times.length >> 1] * 1e6) / ops,
    failedAllocations,
    corruptBytes,
  }
}

/** Makes a trace's calls, and touches no payload. */
export function runCalls({ ops, ids, sizes, alignments }: AllocationTrace, heap: Heap, pointers: Uint32Array): void {
  for (let index = 0; index < ops.length; index++) {
    const id = ids[index]
    if (ops[index] === Op.free) heap.free(pointers[id])
    else if (ops[index] === Op.realloc) {
      const pointer = heap.realloc(pointers[id], sizes[index])
      if (pointer !== NULL) pointers[id] = pointer
    } else if (alignments[index] === 0) pointers[id] = heap.malloc(sizes[index])
    else pointers[id] = heap.alignedAlloc(2 ** alignments[index], sizes[index])
  }
}
