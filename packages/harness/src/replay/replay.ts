import { type Memory, NULL } from '@mem/allocator'
import { checkOptions, checkWhole } from '../arguments.ts'
import { type AllocationTrace, Op } from '../traces/trace.ts'
import { countWrong, fill, seedOf } from './pattern.ts'

/** What a trace runs on: a `Heap`, or a machine from inside one of its threads. */
export interface ReplayTarget {
  readonly memory: Memory
  malloc(bytes: number): number
  realloc(pointer: number, bytes: number): number
  free(pointer: number): void
  /** Without it, alignments are ignored. */
  alignedAlloc?(alignment: number, bytes: number): number
}

export interface ReplayOptions {
  /** With `false`, only the calls are made: no block is filled or read. */
  verify?: boolean
  /** Replays that share a memory take different numbers here, and then write different bytes. */
  thread?: number
}

export interface ReplayResult {
  /** The name of the trace. */
  trace: string
  ops: number
  /** The most requested bytes that were live at once. Failed requests do not count. */
  peakLiveBytes: number
  liveBytesAtEnd: number
  /** The mallocs and reallocs that gave `NULL`. */
  failedAllocations: number
  corruptBytes: number
}

/**
 * Runs a trace, as many ops at a time as you like. Every block is filled, and is verified when it is reallocated or
 * freed, or else after the last op. The free of a block that could not be allocated is skipped.
 */
export class Replay {
  /** How many ops have run. */
  position = 0
  liveBytes = 0
  peakLiveBytes = 0
  failedAllocations = 0
  corruptBytes = 0
  /** By id: the pointer of each live block, or `NULL`. */
  readonly pointers: Uint32Array
  /** By id: the requested size of each live block, or 0. */
  readonly sizes: Uint32Array
  private readonly seeds: Uint16Array
  private readonly verified: boolean
  private readonly thread: number

  constructor(
    readonly trace: AllocationTrace,
    private readonly target: ReplayTarget,
    options: ReplayOptions = {},
  ) {
    checkAllocationTrace(trace)
    if (typeof target?.malloc !== 'function') throw new TypeError('a trace is replayed on a heap or a machine')
    checkOptions(options, { verify: 'boolean', thread: 'number' })
    this.verified = options.verify ?? true
    this.thread = options.thread ?? 0
    checkWhole('thread', this.thread, 0)
    this.pointers = new Uint32Array(trace.idCount)
    this.sizes = new Uint32Array(trace.idCount)
    this.seeds = new Uint16Array(trace.idCount)
  }

  get done(): boolean {
    return this.position === this.trace.ops.length
  }

  /** Runs the next `count` ops, or as many as are left. If the target throws, `position` is that of the op. */
  step(count = 1): void {
    checkWhole('count', count, 0)
    if (this.done) return
    const { ops, ids, sizes } = this.trace
    for (const end = Math.min(ops.length, this.position + count); this.position < end; this.position++) {
      const id = ids[this.position]
      if (ops[this.position] === Op.free) this.free(id)
      else if (this.pointers[id] === NULL) this.allocate(id, sizes[this.position])
      else this.resize(id, sizes[this.position])
    }
    if (this.done) for (let id = 1; id < this.sizes.length; id++) this.verify(id, this.sizes[id])
  }

  /** The figures so far. */
  result(): ReplayResult {
    const { trace, position, peakLiveBytes, liveBytes, failedAllocations, corruptBytes } = this
    return {
      trace: trace.name,
      ops: position,
      peakLiveBytes,
      liveBytesAtEnd: liveBytes,
      failedAllocations,
      corruptBytes,
    }
  }

  private allocate(id: number, size: number): void {
    const { target } = this
    const bits = this.trace.alignments[this.position]
    const pointer = bits !== 0 && target.alignedAlloc ? target.alignedAlloc(2 ** bits, size) : target.malloc(size)
    this.seeds[id] = seedOf(this.thread, this.position)
    this.settle(id, pointer, size)
  }

  private resize(id: number, size: number): void {
    const before = this.sizes[id]
    // The bytes that a shrinking block loses are checked now, and those that it keeps once they have moved.
    if (size < before) this.verify(id, before)
    const pointer = this.target.realloc(this.pointers[id], size)
    this.settle(id, pointer, size)
    this.verify(id, pointer === NULL ? before : Math.min(before, size))
  }

  private free(id: number): void {
    const pointer = this.pointers[id]
    if (pointer === NULL && id !== 0) return
    this.verify(id, this.sizes[id])
    this.target.free(pointer)
    this.liveBytes -= this.sizes[id]
    this.pointers[id] = NULL
    this.sizes[id] = 0
  }

  /** Records the outcome of a request, and fills the bytes that are new. */
  private settle(id: number, pointer: number, size: number): void {
    if (pointer === NULL) {
      this.failedAllocations++
      return
    }
    const before = this.sizes[id]
    this.pointers[id] = pointer
    this.sizes[id] = size
    this.liveBytes += size - before
    this.peakLiveBytes = Math.max(this.peakLiveBytes, this.liveBytes)
    if (this.verified) fill(this.target.memory, pointer, this.seeds[id], before, size)
  }

  /** A damaged block is filled again, so that each wrong byte counts once. */
  private verify(id: number, size: number): void {
    if (!this.verified) return
    const wrong = countWrong(this.target.memory, this.pointers[id], this.seeds[id], size)
    if (wrong === 0) return
    this.corruptBytes += wrong
    fill(this.target.memory, this.pointers[id], this.seeds[id], 0, size)
  }
}

/** Runs a whole trace, verified as `Replay` says. The blocks that it leaves live stay allocated. */
export function replay(trace: AllocationTrace, target: ReplayTarget): ReplayResult {
  const run = new Replay(trace, target)
  run.step(trace.ops.length)
  return run.result()
}

export function checkAllocationTrace(trace: AllocationTrace): void {
  if (trace?.kind !== 'allocations') throw new TypeError('expected an allocation trace, as readTrace gives')
}
