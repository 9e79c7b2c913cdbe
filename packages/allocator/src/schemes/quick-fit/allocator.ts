/**
 * The slow paths of `quickFit`: makes runs, and decides when to sweep them.
 *
 * A block that is too large for a class, has an alignment of its own, or is all that fits is *direct*: it is one of
 * `fast`'s own, and so are the live blocks of a run that is dissolved.
 */
import { binOf, nextMarkedBin } from '../../bins.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import { allocate, allocateInNewSpan, deallocate, resize, sizeOf, unitsFor } from '../fast/calls.ts'
import { fillGap, makeBlock } from '../fast/mixed.ts'
import { trim } from '../fast/reclaim.ts'
import { cutAligned, find, isRoom } from '../fast/spans.ts'
import { State } from '../fast/state.ts'
import { MARKS, NONE, SIZE, START, TOP, UNIT } from '../fast/table.ts'
import {
  CLASS_COUNT,
  classOf,
  MAX_CLASS_BYTES,
  runSize,
  SMALL_CLASSES,
  STEP,
  STEP_SHIFT,
  sizeOfClass,
} from './classes.ts'
import { checkRuns, walkBlocks } from './inspect.ts'
import { lastBlock, STEP_UNITS, Sweeper } from './runs.ts'
import { Tables } from './tables.ts'

/** A run that would be more than this share of the region is not made: so small a heap has no space to spend. */
const MOST_RUN_SHARE = 0.125
/** The heap grows with no sweep until it is this many times the most that has been live, and 64 KiB more. */
const HEADROOM = 1.25
const LEAST_HEADROOM = 4096
/** A sweep waits until it has this share of the heap to gain. */
const LEAST_GAIN = 0.0625
/** Runs that are half empty are dissolved when their free blocks are this share of the heap, and 256 KiB more. */
const SPARSE_SHARE = 0.25
const LEAST_SPARSE = 16384

/** To dissolve runs lengthens a vacant span by less than this: by part of a run at each end. */
const MOST_FREED_UNITS = 1100
/** After this many sweeps for requests that were refused, it is cheaper to dissolve the runs. */
const MOST_VAIN_SWEEPS = 32

/** A heap has drained when its free blocks are these shares of its runs, and of all that it has reached. */
const DRAINED_SHARE = 0.75
const DRAINED_REACH = 0.25
/** It looks for that at every so many frees that start a chunk, and when one class adds this share in so many runs. */
const FREES_PER_LOOK = 2
const GROWTH_PER_LOOK = 0.008
const RUNS_PER_LOOK = 8
/** A heap that has reached this many times the most that has been live is swept whenever it drains, after so many such frees. */
const SPREAD = 1.2
const FREES_PER_SWEEP = 128
/** That stops this many sweeps after its sizes last shifted. */
const SWEEPS_PER_SHIFT = 4

// How many halves of a run may be live, for a sweep to take it.
const EMPTY = 0
const SPARSE = 1
const ANY = 2

export class QuickFitAllocator implements Allocator {
  readonly tables: Tables
  private readonly spans: State
  private readonly sweeper: Sweeper
  private readonly mostRunBytes: number
  /** The steps of all runs and direct blocks. */
  private held = 0
  /** The most steps that were live at a time when the heap was to grow. */
  private peakLive = 0
  /** The steps of the small free blocks that the last sweep had to leave. */
  private kept = 0
  private vainSweeps = 0
  /** By class, the runs that have been made since the last look. */
  private readonly made = new Int32Array(CLASS_COUNT)
  /** The frees that have started a chunk since the heap was last swept for having drained. */
  private slowFrees = 0
  private sweepsLeft = 0
  /** From a sweep of a drained heap until the next run is made. */
  private draining = false
  /** The high-water mark when the heap was last swept for having drained. */
  private drainedAt = 0

  constructor(
    region: Region,
    private readonly align: number,
  ) {
    this.spans = new State(region, align)
    this.mostRunBytes = (region.end - region.start) * MOST_RUN_SHARE
    this.tables = new Tables(region)
    this.sweeper = new Sweeper(this.spans, this.tables)
  }

  get footprint(): number {
    const { spans } = this
    return spans.footprint + this.tables.usedBytes((spans.highWater - spans.base) * UNIT)
  }

  /** Takes a block from its stack, or else makes a run. It is over 460 bytes of bytecode, so that V8 never inlines it. */
  allocate(bytes: number, alignment: number): number {
    if (alignment > this.align || Math.max(bytes, alignment) > MAX_CLASS_BYTES)
      return this.allocateDirect(bytes, alignment)
    const { spans, tables } = this
    const sizeClass = classOf((bytes - 1) | (alignment - 1))
    const block = tables.pop(sizeClass)
    if (block !== NULL) return block
    const size = sizeOfClass(sizeClass)
    const units = runSize(size) * STEP_UNITS
    if (units * UNIT > this.mostRunBytes) return this.allocateDirect(bytes, this.align)
    if (tables.isFull) this.emptyStacks()
    if (this.draining) {
      this.sweep(0, CLASS_COUNT, EMPTY)
      this.draining = false
      this.drainedAt = spans.highWater
    }
    const made = ++this.made[sizeClass]
    if (made >= RUNS_PER_LOOK && made * runSize(size) >= this.held * GROWTH_PER_LOOK) {
      this.made.fill(0)
      // If a drained heap needs new runs, its free blocks have the wrong sizes.
      if (this.isDrained()) {
        this.sweep(0, CLASS_COUNT, EMPTY)
        this.sweepsLeft = SWEEPS_PER_SHIFT
      }
    }
    if (!isRoom(spans, find(spans.table, units), units)) {
      const pointer = this.isCrowded(units) ? this.allocateInHole(bytes) : NULL
      if (pointer !== NULL) return pointer
      this.sweepBeforeGrowing(units)
    }
    const pointer = this.hold(allocateInNewSpan(spans, units * UNIT, 0))
    if (pointer === NULL) return this.allocateDirect(bytes, this.align)
    const run = pointer >>> STEP_SHIFT
    const last = lastBlock(run, size)
    tables.enterRun(run, last, sizeClass)
    tables.pushRun(sizeClass, run, last, size)
    return pointer
  }

  deallocate(pointer: number): boolean {
    const { tables } = this
    if (pointer % STEP !== 0) return false
    const step = pointer >>> STEP_SHIFT
    if (tables.isFull) this.emptyStacks()
    const sizeClass = tables.liveClassAt(step)
    if (sizeClass >= 0) {
      tables.release(sizeClass, step)
      this.sweepIfDrained()
      return true
    }
    const size = this.sizeOf(pointer)
    if (size < 0) return false
    this.held -= size / STEP
    return deallocate(this.spans, pointer)
  }

  sizeOf(pointer: number): number {
    if (pointer % STEP !== 0) return -1
    const step = pointer >>> STEP_SHIFT
    const sizeClass = this.tables.liveClassAt(step)
    if (sizeClass >= 0) return sizeOfClass(sizeClass) * STEP
    // To `fast`, a run is a live block.
    return this.tables.runAt(step) === step ? -1 : sizeOf(this.spans, pointer)
  }

  resize(pointer: number, bytes: number): boolean {
    const { spans, tables } = this
    const step = pointer >>> STEP_SHIFT
    const size = this.sizeOf(pointer)
    if (keepsBlock(bytes, size)) return true
    const sizeClass = tables.liveClassAt(step)
    if (sizeClass >= 0 && sizeClass < SMALL_CLASSES) return false
    // A block that is a run of its own can change its class where it stands, or become direct.
    const isLarge = bytes <= MAX_CLASS_BYTES && classOf(bytes - 1) >= SMALL_CLASSES
    const newClass = sizeClass >= 0 && isLarge ? classOf((bytes - 1) | (this.align - 1)) : -1
    if (sizeClass >= 0 && bytes < size && !isLarge) return false
    const before = sizeOf(spans, pointer)
    if (!resize(spans, pointer, newClass < 0 ? bytes : sizeOfClass(newClass) * STEP)) return false
    this.held += (sizeOf(spans, pointer) - before) / STEP
    if (newClass >= 0) tables.enterRun(step, step, newClass)
    else if (sizeClass >= 0) tables.leaveRun(step, step)
    return true
  }

  trim(): void {
    this.sweep(0, CLASS_COUNT, this.spans.paged ? ANY : EMPTY)
    trim(this.spans)
  }

  blocks(): Iterable<Block> {
    return walkBlocks(this.spans, this.tables)
  }

  check(): void {
    checkRuns(this.spans, this.tables, this.held)
  }

  /** Uses what dissolved runs have left, which is too short for a new run. */
  private allocateInHole(bytes: number): number {
    const { spans } = this
    if (spans.strays === undefined) return NULL
    const units = unitsFor(spans, bytes)
    const pointer = fillGap(spans, units, 1)
    if (pointer !== NULL) return this.hold(pointer)
    const vacant = find(spans.table, units)
    const span = vacant === TOP ? NONE : cutAligned(spans, vacant, units, 1)
    return span === NONE ? NULL : this.hold(makeBlock(spans, span))
  }

  private allocateDirect(bytes: number, alignment: number): number {
    const { spans } = this
    const units = unitsFor(spans, bytes)
    if (!isRoom(spans, find(spans.table, units), units)) this.sweepBeforeGrowing(units)
    const pointer = this.hold(allocate(spans, bytes, alignment))
    return pointer === NULL ? this.reclaim(bytes, alignment) : pointer
  }

  /** The last resort. To dissolve runs costs memory, and slows the frees of their blocks, so it must stand to help. */
  private reclaim(bytes: number, alignment: number): number {
    const { spans, tables } = this
    const units = unitsFor(spans, bytes)
    const unused = spans.table[TOP + START] + spans.table[TOP + SIZE] - spans.base - spans.inUse
    // A run's padding is less than a quarter of it.
    const stacked = tables.stackedSteps(0, CLASS_COUNT) * STEP_UNITS
    if (stacked === 0 || units > unused + 1.25 * stacked + MOST_FREED_UNITS) return NULL
    this.sweep(0, CLASS_COUNT, EMPTY)
    const pointer = this.hold(allocate(spans, bytes, alignment))
    if (pointer !== NULL) return pointer
    const near = Math.max(units - MOST_FREED_UNITS, 0)
    const isNear = spans.table[TOP + SIZE] >= near || nextMarkedBin(spans.table, binOf(near), MARKS) >= 0
    if (!isNear && ++this.vainSweeps < MOST_VAIN_SWEEPS) return NULL
    this.vainSweeps = 0
    this.sweep(0, CLASS_COUNT, ANY)
    return this.hold(allocate(spans, bytes, alignment))
  }

  private hold(pointer: number): number {
    if (pointer !== NULL) this.held += sizeOf(this.spans, pointer) / STEP
    return pointer
  }

  /** Whether the heap, with `units` more at its top, has outgrown its headroom. */
  private isCrowded(units: number): boolean {
    const { table, base } = this.spans
    return (table[TOP + START] - base + units) / STEP_UNITS > this.peakLive * HEADROOM + LEAST_HEADROOM
  }

  private sweepBeforeGrowing(units: number): void {
    if (!this.isCrowded(units)) return
    const { spans, tables } = this
    const small = tables.stackedSteps(0, SMALL_CLASSES)
    const large = tables.stackedSteps(SMALL_CLASSES, CLASS_COUNT)
    this.peakLive = Math.max(this.peakLive, this.held - small - large + units / STEP_UNITS)
    this.kept = Math.min(this.kept, small)
    if (!this.isCrowded(units)) return
    const reached = (spans.highWater - spans.base) / STEP_UNITS
    // A few free blocks, anywhere, can be all that keeps a large request from fitting.
    const gain = units / STEP_UNITS > reached * LEAST_GAIN ? 0 : reached * LEAST_GAIN
    if (large > gain) this.sweep(SMALL_CLASSES, CLASS_COUNT, EMPTY)
    if (small - this.kept <= gain) return
    this.sweep(0, SMALL_CLASSES, EMPTY)
    if (this.kept > reached * SPARSE_SHARE + LEAST_SPARSE) this.sweep(0, SMALL_CLASSES, SPARSE)
  }

  /**
   * Left on their stacks, the blocks of a heap that has drained would be used again in scattered places, and leave no
   * room for a large one. A heap that has stopped growing is spared the cost, until its sizes shift.
   */
  private sweepIfDrained(): void {
    if (++this.slowFrees % FREES_PER_LOOK !== 0) return
    const { highWater, base } = this.spans
    const isSpread = (highWater - base) / STEP_UNITS > this.peakLive * SPREAD + LEAST_HEADROOM
    const isDue = highWater !== this.drainedAt || (isSpread && this.sweepsLeft > 0 && this.slowFrees >= FREES_PER_SWEEP)
    if (!isDue || !this.isDrained()) return
    this.slowFrees = 0
    this.sweepsLeft--
    this.sweep(0, CLASS_COUNT, EMPTY)
    this.draining = true
  }

  private isDrained(): boolean {
    const { highWater, base } = this.spans
    const least = Math.max(this.held * DRAINED_SHARE, ((highWater - base) / STEP_UNITS) * DRAINED_REACH)
    return this.tables.stackedSteps(0, CLASS_COUNT) >= Math.max(least, 2 * this.kept + LEAST_HEADROOM)
  }

  private emptyStacks(): void {
    const before = this.tables.stackedSteps(0, SMALL_CLASSES)
    this.sweep(0, CLASS_COUNT, EMPTY)
    if (this.tables.isFull || this.kept > before / 2) this.sweep(0, SMALL_CLASSES, ANY)
  }

  private sweep(from: number, to: number, halves: number): void {
    this.held -= this.sweeper.sweep(from, to, halves)
    if (from === 0) this.kept = this.tables.stackedSteps(0, SMALL_CLASSES)
  }
}

/** Whether a resized block stays as it is. One that would be three quarters empty is given up. */
export function keepsBlock(bytes: number, size: number): boolean {
  return bytes <= size && bytes > (size >>> 2) - STEP
}
