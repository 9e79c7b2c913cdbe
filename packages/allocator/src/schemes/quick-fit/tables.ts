/**
 * What `malloc` and `free` read and write: a stack of free blocks for each class, and a word for each *cell* of 256
 * bytes. They are one `Int32Array` that is never replaced, so that V8 can take it for a constant. The pages of it
 * that are never written cost no memory.
 *
 *   table   │ tops of the stacks │ depths in chunks │ cells │ chunks of the stacks │
 *
 *   a cell  bits 25–31: class    bits 16–24: steps from the run's start to the cell's end    bits 0–15: live
 *
 * A cell is 0 unless a run's block can start in it. It has a bit for each step, set where a live block starts.
 *
 *   a chunk │ −(the top of the chunk below), or 0 │ 127 free blocks, the oldest first │
 */
import { NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import { INDEX } from '../fast/table.ts'
import { CLASS_COUNT, STEP_SHIFT, sizeOfClass } from './classes.ts'

export const CELL_SHIFT = 4
export const CELL_STEPS = 1 << CELL_SHIFT
export const LIVE_BITS = (1 << CELL_STEPS) - 1
const RUN_OFFSET_MASK = 511
const CLASS_SHIFT = 25

const CHUNK_WORDS = 128
const DEPTHS = CHUNK_WORDS
const CELLS = 2 * CHUNK_WORDS
/** The top of a stack that has no chunk: it is full to `push`, and its word, which is 0, is empty to `pop`. */
const NO_CHUNK = CHUNK_WORDS - 1
/** The stacks have a word for each two steps of the region, up to this many. */
const MOST_STACK_WORDS = 1 << 24
/** Enough for the blocks of a new run, and for a stack to be filtered after that. */
const RESERVED_CHUNKS = 7

/** The index of the top of a stack. The word there is a block, or 0 or less if the top chunk has none. */
export function topOf(table: Int32Array, sizeClass: number): number {
  return table[sizeClass] & INDEX
}

/** Makes the block at the `top` of a stack live, and gives its pointer. The caller passes what it has loaded. */
export function take(table: Int32Array, firstCell: number, sizeClass: number, top: number, block: number): number {
  table[sizeClass] = top - 1
  table[((block >> CELL_SHIFT) + (CELLS - firstCell)) & INDEX] |= 1 << (block & (CELL_STEPS - 1))
  return (block << STEP_SHIFT) >>> 0
}

/** Frees a live block of a run, if `block` is one and the top chunk of its class has room. */
export function give(table: Int32Array, firstCell: number, cellCount: number, block: number): boolean {
  const cell = ((block >> CELL_SHIFT) - firstCell) & INDEX
  if (cell >= cellCount) return false
  const word = table[CELLS + cell]
  const bit = 1 << (block & (CELL_STEPS - 1))
  if ((word & bit) === 0) return false
  const sizeClass = word >>> CLASS_SHIFT
  const top = (table[sizeClass] + 1) & INDEX
  if ((top & (CHUNK_WORDS - 1)) === 0) return false
  table[CELLS + cell] = word ^ bit
  table[top] = block
  table[sizeClass] = top
  return true
}

/** The class of the live block of a run that starts at `step`, or -1. */
export function liveClassAt(table: Int32Array, firstCell: number, cellCount: number, step: number): number {
  const cell = ((step >> CELL_SHIFT) - firstCell) & INDEX
  if (cell >= cellCount) return -1
  const word = table[CELLS + cell]
  return (word & (1 << (step & (CELL_STEPS - 1)))) === 0 ? -1 : word >>> CLASS_SHIFT
}

export class Tables {
  readonly table: Int32Array
  /** The cells of the region, counted from address 0. */
  readonly firstCell: number
  readonly cellCount: number
  private readonly chunksStart: number
  /** The index past the last chunk that has been in use. */
  private chunksEnd: number
  private spareChunk = 0
  private chunksLeft: number

  constructor({ start, end }: Region) {
    const cellBytes = 1 << (CELL_SHIFT + STEP_SHIFT)
    this.firstCell = Math.floor(start / cellBytes) | 0
    this.cellCount = (Math.ceil(end / cellBytes) - this.firstCell) | 0
    this.chunksStart = (CELLS + this.cellCount + CHUNK_WORDS - 1) & -CHUNK_WORDS
    this.chunksEnd = this.chunksStart
    const stackWords = Math.min((this.cellCount * CELL_STEPS) >> 1, MOST_STACK_WORDS)
    this.chunksLeft = ((stackWords / CHUNK_WORDS) | 0) + CLASS_COUNT + RESERVED_CHUNKS
    this.table = new Int32Array(this.chunksStart + this.chunksLeft * CHUNK_WORDS).fill(NO_CHUNK, 0, CLASS_COUNT)
  }

  /** The used part of the table, for a heap that has reached `bytes` into its region. */
  usedBytes(bytes: number): number {
    const cells = Math.ceil(bytes / (1 << (CELL_SHIFT + STEP_SHIFT)))
    return (CELLS + cells + this.chunksEnd - this.chunksStart) * Int32Array.BYTES_PER_ELEMENT
  }

  /** Whether stacks must be emptied before more is pushed on them. */
  get isFull(): boolean {
    return this.chunksLeft < RESERVED_CHUNKS
  }

  /** Takes a block from any chunk of a stack, or gives `NULL`. */
  pop(sizeClass: number): number {
    const { table } = this
    if (table[topOf(table, sizeClass)] < 0) this.descend(sizeClass)
    const top = topOf(table, sizeClass)
    return table[top] > 0 ? take(table, this.firstCell, sizeClass, top, table[top]) : NULL
  }

  /** Frees a live block of a run. */
  release(sizeClass: number, block: number): void {
    this.makeRoom(sizeClass)
    give(this.table, this.firstCell, this.cellCount, block)
  }

  /** The word of the cell that `step` lies in. */
  cellAt(step: number): number {
    const cell = ((step >> CELL_SHIFT) - this.firstCell) & INDEX
    return cell < this.cellCount ? this.table[CELLS + cell] : 0
  }

  liveClassAt(step: number): number {
    return liveClassAt(this.table, this.firstCell, this.cellCount, step)
  }

  /** The class of the run whose cell `step` lies in. */
  classAt(step: number): number {
    return this.cellAt(step) >>> CLASS_SHIFT
  }

  /** The start of the run whose cell `step` lies in, or 0. */
  runAt(step: number): number {
    const offset = (this.cellAt(step) >> CELL_STEPS) & RUN_OFFSET_MASK
    return offset === 0 ? 0 : (step | (CELL_STEPS - 1)) + 1 - offset
  }

  /** Gives a run its cells, up to that of its `last` block. Only its first block is live. */
  enterRun(run: number, last: number, sizeClass: number): void {
    const { table } = this
    for (let cell = run >> CELL_SHIFT, live = 1 << (run & (CELL_STEPS - 1)); cell <= last >> CELL_SHIFT; cell++) {
      const offset = ((cell + 1) << CELL_SHIFT) - run
      table[CELLS + cell - this.firstCell] = (sizeClass << CLASS_SHIFT) | (offset << CELL_STEPS) | live
      live = 0
    }
  }

  leaveRun(run: number, last: number): void {
    for (let cell = run >> CELL_SHIFT; cell <= last >> CELL_SHIFT; cell++) this.table[CELLS + cell - this.firstCell] = 0
  }

  push(sizeClass: number, block: number): void {
    this.makeRoom(sizeClass)
    this.table[++this.table[sizeClass]] = block
  }

  /** Pushes the blocks of a new run but its first, so that they are taken in the order of their addresses. */
  pushRun(sizeClass: number, run: number, last: number, size: number): void {
    const { table } = this
    for (let block = last; block > run; ) {
      this.makeRoom(sizeClass)
      let top = table[sizeClass] & INDEX
      for (const end = top | (CHUNK_WORDS - 1); top < end && block > run; block -= size) table[++top] = block
      table[sizeClass] = top
    }
  }

  /** Puts a new chunk on a stack, if the top one is full. */
  private makeRoom(sizeClass: number): void {
    const { table } = this
    const top = table[sizeClass]
    if (((top + 1) & (CHUNK_WORDS - 1)) !== 0) return
    const chunk = this.spareChunk || this.chunksEnd
    if (chunk === this.chunksEnd) this.chunksEnd += CHUNK_WORDS
    this.spareChunk = table[chunk]
    this.chunksLeft--
    table[chunk] = top === NO_CHUNK ? 0 : -top | 0
    table[sizeClass] = chunk
    table[DEPTHS + sizeClass]++
  }

  /** Goes down to the chunk below the empty one on top of a stack. */
  private descend(sizeClass: number): void {
    const { table } = this
    const chunk = table[sizeClass]
    table[sizeClass] = -table[chunk]
    table[DEPTHS + sizeClass]--
    this.recycle(chunk)
  }

  /** The steps of the blocks on the stacks of the classes `from`…`to`. */
  stackedSteps(from: number, to: number): number {
    const { table } = this
    let steps = 0
    for (let sizeClass = from; sizeClass < to; sizeClass++) {
      const blocks = (table[DEPTHS + sizeClass] - 1) * (CHUNK_WORDS - 1) + (table[sizeClass] & (CHUNK_WORDS - 1))
      steps += blocks * sizeOfClass(sizeClass)
    }
    return steps
  }

  /** The blocks on a stack, from the top down. */
  *stacked(sizeClass: number): Iterable<number> {
    const { table } = this
    for (let at = table[sizeClass]; table[at] !== 0; at = table[at] > 0 ? at - 1 : -table[at]) {
      if (table[at] > 0) yield table[at]
    }
  }

  /** Leaves on a stack only the blocks that are still in a run, and that `keeper` keeps. */
  filter(sizeClass: number, keeper: { keeps(block: number): boolean }): void {
    const { table } = this
    const cells = CELLS - this.firstCell
    let top = table[sizeClass]
    table[sizeClass] = NO_CHUNK
    table[DEPTHS + sizeClass] = 0
    while (top > NO_CHUNK) {
      const chunk = top & -CHUNK_WORDS
      for (let at = chunk + 1; at <= top; at++) {
        const block = table[at]
        // Most blocks that go are of a run that has gone already.
        if (table[((block >> CELL_SHIFT) + cells) & INDEX] !== 0 && keeper.keeps(block)) this.push(sizeClass, block)
      }
      top = -table[chunk] | 0
      this.recycle(chunk)
    }
  }

  private recycle(chunk: number): void {
    this.table[chunk] = this.spareChunk
    this.spareChunk = chunk
    this.chunksLeft++
  }
}
