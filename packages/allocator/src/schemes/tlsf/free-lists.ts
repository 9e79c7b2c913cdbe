/**
 * A doubly linked list of free blocks for each bin. The heads lie outside the region, and the links in the blocks.
 *
 * The first block of a list has no valid `PREVIOUS`. So freeing overwrites a single word of the payload, which is
 * the last write of the call: a free that fails has not touched the caller's bytes.
 */
import { BITMAP_WORDS, binCount, binOf, markBin, nextMarkedBin, unmarkBin } from '../../bins.ts'
import { invariant } from '../../errors.ts'
import { NULL } from '../../heap.ts'
import type { UndoLog } from '../parts/undo-log.ts'
import { HEADER_BYTES, NEXT, PREVIOUS, UNIT } from './header.ts'

/** A change takes out two blocks and puts in one, or the other way round. */
const MOST_HEADS_CHANGED = 3

export function binFor(size: number): number {
  return binOf((size / UNIT) | 0)
}

export class FreeLists {
  readonly heads: Uint32Array
  private readonly marks = new Int32Array(BITMAP_WORDS)
  /** The bin and the old head of each list that this change has given a new one. */
  private readonly changed = new Uint32Array(2 * MOST_HEADS_CHANGED)
  private changedLength = 0

  constructor(
    private readonly log: UndoLog,
    largestSize: number,
  ) {
    this.heads = new Uint32Array(binCount((largestSize / UNIT) | 0))
  }

  get usedBytes(): number {
    return this.heads.byteLength + this.marks.byteLength
  }

  /** The lowest bin from `bin` on that has a block, or -1. */
  binFrom(bin: number): number {
    return nextMarkedBin(this.marks, bin)
  }

  after(block: number): number {
    return this.log.memory.getUint32(block + NEXT, true)
  }

  before(block: number): number {
    return this.log.memory.getUint32(block + PREVIOUS, true)
  }

  insert(block: number, size: number): void {
    const bin = binFor(size)
    const next = this.heads[bin]
    if (next !== NULL) this.log.writeWord(next + PREVIOUS, block)
    this.log.writeWord(block + NEXT, next)
    this.changeHead(bin, block)
  }

  /** A link is followed only if it lies below `top` and leads back, since a write after a free may have hit it. */
  remove(block: number, size: number, top: number): void {
    const bin = binFor(size)
    const next = this.after(block)
    const first = this.heads[bin] === block
    const previous = first ? NULL : this.before(block)
    const intact =
      (next === NULL || (next < top && this.before(next) === block)) &&
      (first || (previous < top && this.after(previous) === block))
    invariant(intact, 'the links of a free block have been overwritten', block - HEADER_BYTES)
    if (first) {
      this.changeHead(bin, next)
    } else {
      this.log.writeWord(previous + NEXT, next)
      if (next !== NULL) this.log.writeWord(next + PREVIOUS, previous)
    }
  }

  commit(): void {
    this.changedLength = 0
  }

  /** Restores the heads. The links are the log's to restore. */
  abort(): void {
    for (; this.changedLength > 0; this.changedLength -= 2) {
      this.setHead(this.changed[this.changedLength - 2], this.changed[this.changedLength - 1])
    }
  }

  private changeHead(bin: number, block: number): void {
    this.changed[this.changedLength++] = bin
    this.changed[this.changedLength++] = this.heads[bin]
    this.setHead(bin, block)
  }

  private setHead(bin: number, block: number): void {
    this.heads[bin] = block
    if (block === NULL) unmarkBin(this.marks, bin)
    else markBin(this.marks, bin)
  }
}
