/**
 * A trace on a real heap, which can be put at any op.
 *
 * The trace is run once, in slices of `SLICE_MS`, and a keyframe is saved after each. A seek restores the keyframe
 * before its target and runs the rest, so it takes about one slice, however slow the scheme and in either direction.
 */
import { createHeap, type Heap, type Region, type Scheme } from '@mem/allocator'
import { type AllocationTrace, heapSizeFor, Replay } from '@mem/harness'
import { JournalledMemory } from './journal.ts'
import { type Restore, Snapshots } from './snapshot.ts'

const SLICE_MS = 6
const OPS_BETWEEN_CLOCK_READS = 8
const SAMPLES = 300
const TRIAL_OPS = 200

interface Keyframe {
  op: number
  restore: Restore
}

/** Figures at evenly spaced ops, for the plot. */
export interface Samples {
  ops: number[]
  liveBytes: number[]
  footprint: number[]
}

export class Recording {
  heap!: Heap
  replay!: Replay
  /** How many ops have been run so far, which is as far as a seek can go. */
  recorded = 0
  readonly samples: Samples = { ops: [], liveBytes: [], footprint: [] }
  /** After each number of ops, the end of the highest payload so far. */
  readonly reach: Uint32Array
  private memory!: JournalledMemory
  private snapshots!: Snapshots
  private keyframes: Keyframe[] = []
  /** Whether the heap has had calls that are not in the trace. */
  private altered = false
  private readonly rewinds: boolean

  constructor(
    readonly trace: AllocationTrace,
    readonly scheme: Scheme,
  ) {
    this.reach = new Uint32Array(trace.ops.length + 1)
    this.start()
    this.sample()
    this.saveKeyframe()
    this.rewinds = this.tryRewinding()
    // A scheme that hides state from a snapshot is still shown truly, at the price of slow seeks.
    if (!this.rewinds) this.keyframes = [{ op: 0, restore: () => this.start() }]
    this.keyframes[0].restore()
  }

  get complete(): boolean {
    return this.recorded === this.trace.ops.length
  }

  /** Runs one more slice of the trace. */
  extend(): void {
    // A checkpoint must follow the last one, and a seek may have run up to here from an earlier one.
    if (this.rewinds) this.keyframes.at(-1)?.restore()
    this.seek(this.recorded)
    const { replay, reach, trace } = this
    const stride = Math.ceil(trace.ops.length / SAMPLES)
    const deadline = performance.now() + SLICE_MS
    while (!this.complete) {
      const op = this.recorded++
      replay.step(1)
      reach[op + 1] = Math.max(reach[op], replay.pointers[trace.ids[op]] + replay.sizes[trace.ids[op]])
      if (this.recorded % stride === 0 || this.complete) this.sample()
      if (op % OPS_BETWEEN_CLOCK_READS === 0 && performance.now() > deadline) break
    }
    if (this.rewinds) this.saveKeyframe()
  }

  /** Puts the heap as it is after `op` ops, which must have been recorded. */
  seek(op: number): void {
    const keyframe = this.keyframes.findLast((candidate) => candidate.op <= op) as Keyframe
    const { position } = this.replay
    if (this.altered || position > op || position < keyframe.op) keyframe.restore()
    this.altered = false
    if (op > this.replay.position) this.replay.step(op - this.replay.position)
  }

  /** The heap, for calls that the next seek undoes. */
  borrow(): Heap {
    this.altered = true
    return this.heap
  }

  private start(): void {
    const end = heapSizeFor(this.trace)
    const memory = new JournalledMemory(end)
    const region: Region = { memory, start: 0, end, pageSize: 1, acquire: (address, bytes) => address + bytes <= end }
    this.memory = memory
    this.heap = createHeap({ region, scheme: this.scheme })
    this.replay = new Replay(this.trace, this.heap, { verify: false })
    this.snapshots = new Snapshots([memory, this.trace, ...Object.values(this.trace)])
  }

  private saveKeyframe(): void {
    const checkpoint = this.memory.checkpoint()
    const restoreObjects = this.snapshots.take([this.heap, this.replay])
    const restore = (): void => {
      this.memory.restore(checkpoint)
      restoreObjects()
    }
    this.keyframes.push({ op: this.replay.position, restore })
  }

  /** Whether the first ops, run again from the first keyframe, leave the same heap. */
  private tryRewinding(): boolean {
    const state = (): string => JSON.stringify([this.heap.stats(), ...this.heap.blocks()])
    const trial = (): string => {
      const before = state()
      this.replay.step(TRIAL_OPS)
      const after = state()
      this.keyframes[0].restore()
      return before + after
    }
    try {
      const first = trial()
      return trial() === first
    } catch {
      return false
    }
  }

  private sample(): void {
    this.samples.ops.push(this.replay.position)
    this.samples.liveBytes.push(this.replay.liveBytes)
    this.samples.footprint.push(this.heap.stats().footprint)
  }
}
