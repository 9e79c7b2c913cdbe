/**
 * Cuts a region into spans, and merges them again. Vacant spans wait in bins by size, as in TLSF, apart from the
 * one at the top of the region, which is cut last so that the high-water mark stays low.
 *
 * Invariants, verified by `checkTables`:
 * 1. Spans tile the region, in the order of their `ABOVE` links, and `top` is the last. It may have size 0.
 * 2. No two vacant spans are neighbours.
 * 3. Every vacant span but `top` is in the bin of its size, and a bin is marked exactly when it has one.
 */
import { alignDown, alignUp } from '../../align.ts'
import { BITMAP_WORDS, binCount, binOf, markBin, nextMarkedBin, unmarkBin } from '../../bins.ts'
import type { Region } from '../../region.ts'
import { isPaged, releaseUnused } from '../parts/pages.ts'
import {
  ABOVE,
  BACK,
  BELOW,
  BINS,
  enlarged,
  link,
  NEXT,
  NONE,
  RECORD_WORDS,
  SHAPE,
  SINGLE,
  SIZE,
  START,
  UNIT,
  unlink,
  VACANT,
} from './table.ts'

const FIRST_RECORDS = 16
const NO_ADDRESS = 2 ** 30 - 1

export class Spans {
  table: Int32Array
  readonly marks = new Int32Array(BITMAP_WORDS)
  /** The first unit of the lowest span. */
  readonly base: number
  readonly top: number
  /** The unit past the highest that has been in use. */
  highWater: number
  /** The index past the last record that has been in use. */
  private recordsEnd: number
  private spareRecords = NONE
  /** Whether the region takes pages back, so that they must be acquired for every span. */
  protected readonly paged: boolean

  constructor(
    protected readonly region: Region,
    align: number,
  ) {
    this.base = Math.min(alignUp(region.start || 1, align) / UNIT, NO_ADDRESS) | 0
    const size = Math.max(alignDown(region.end, align) / UNIT - this.base, 0) | 0
    this.highWater = this.base
    this.paged = isPaged(region)
    this.top = BINS + binCount(size)
    this.recordsEnd = this.top + RECORD_WORDS
    this.table = new Int32Array(this.top + FIRST_RECORDS * RECORD_WORDS)
    this.table[NONE + START] = NO_ADDRESS
    this.table[this.top + START] = this.base
    this.table[this.top + SIZE] = size
    this.table[this.top + SHAPE] = VACANT
  }

  /** The high-water mark, and the used part of the table. */
  get usedBytes(): number {
    const units = this.highWater - this.base
    const words = BINS + binCount(units) + BITMAP_WORDS + this.recordsEnd - this.top
    return (units && this.highWater * UNIT - this.region.start) + words * Int32Array.BYTES_PER_ELEMENT
  }

  /** A vacant span that holds `size`, or `NONE`. It looks at two bins at most, so it can miss one: see `search`. */
  find(size: number): number {
    const table = this.table
    const bin = binOf(size)
    if (BINS + bin >= this.top) return NONE
    const closest = table[BINS + bin]
    if (table[closest + SIZE] >= size) return closest
    const larger = nextMarkedBin(this.marks, bin + 1)
    if (larger >= 0) return table[BINS + larger]
    return table[this.top + SIZE] >= size ? this.top : NONE
  }

  /** Cuts a span from the first vacant one that can give it, trying them all. For when `find` has failed. */
  search(size: number, alignment: number): number {
    for (let bin = nextMarkedBin(this.marks, binOf(size)); bin >= 0; bin = nextMarkedBin(this.marks, bin + 1)) {
      for (let vacant = this.table[BINS + bin]; vacant !== NONE; vacant = this.table[vacant + NEXT]) {
        const span = this.cutAligned(vacant, size, alignment)
        if (span !== NONE) return span
      }
    }
    return this.cutAligned(this.top, size, alignment)
  }

  /** Cuts a `SINGLE` span from the front of `vacant`, which holds it. `NONE` if the region has no pages for it. */
  cut(vacant: number, size: number): number {
    if (!this.back(this.table[vacant + START], size)) return NONE
    return this.cutBacked(vacant, size)
  }

  /** `cut` at a multiple of `alignment`, if `vacant` holds that. What is skipped stays vacant. */
  cutAligned(vacant: number, size: number, alignment: number): number {
    const start = this.table[vacant + START]
    const skip = -start & (alignment - 1)
    if (skip + size > this.table[vacant + SIZE] || !this.back(start + skip, size)) return NONE
    if (skip === 0) return this.cutBacked(vacant, size)
    const skipped = this.cutBacked(vacant, skip)
    const span = this.cutBacked(vacant, size)
    this.merge(skipped)
    return span
  }

  /** Makes a span vacant, and gives back the pages that this leaves unused. Returns what it has merged into. */
  vacate(span: number): number {
    const start = this.table[span + START]
    const size = this.table[span + SIZE]
    const vacant = this.merge(span)
    if (this.paged) this.releasePages(vacant, start, size)
    return vacant
  }

  /** Moves the first `size` units of `span` to a new `SINGLE` span, and returns that. */
  splitFront(span: number, size: number): number {
    const front = this.newRecord()
    const table = this.table
    const start = table[span + START]
    const below = table[span + BELOW]
    table[front + START] = start
    table[front + SIZE] = size
    table[front + SHAPE] = SINGLE
    table[front + BELOW] = below
    table[front + ABOVE] = span
    table[below + ABOVE] = front
    table[span + BELOW] = front
    table[span + START] = start + size
    table[span + SIZE] -= size
    return front
  }

  /** Lengthens `span` by `extra` units of the span above it, if they are vacant. */
  extend(span: number, extra: number): boolean {
    const above = this.table[span + ABOVE]
    if (this.table[above + SHAPE] !== VACANT || this.table[above + SIZE] < extra) return false
    const piece = this.cut(above, extra)
    if (piece === NONE) return false
    const table = this.table
    table[span + SIZE] += extra
    this.drop(piece)
    return true
  }

  private cutBacked(vacant: number, size: number): number {
    if (vacant === this.top) return this.splitFront(vacant, size)
    this.unbin(vacant)
    if (this.table[vacant + SIZE] === size) {
      this.table[vacant + SHAPE] = SINGLE
      return vacant
    }
    const span = this.splitFront(vacant, size)
    this.bin(vacant)
    return span
  }

  /** Makes `span` one vacant span with its vacant neighbours, and returns that. */
  private merge(span: number): number {
    const table = this.table
    let start = table[span + START]
    let size = table[span + SIZE]
    let merged = span
    const below = table[span + BELOW]
    if (table[below + SHAPE] === VACANT) {
      start = table[below + START]
      size += table[below + SIZE]
      this.unbin(below)
      this.drop(below)
    }
    const above = table[span + ABOVE]
    if (table[above + SHAPE] === VACANT) {
      size += table[above + SIZE]
      if (above !== this.top) this.unbin(above)
      this.drop(span)
      merged = above
    }
    table[merged + START] = start
    table[merged + SIZE] = size
    table[merged + SHAPE] = VACANT
    if (merged !== this.top) this.bin(merged)
    return merged
  }

  private bin(span: number): void {
    const bin = binOf(this.table[span + SIZE])
    link(this.table, BINS + bin, span)
    markBin(this.marks, bin)
  }

  private unbin(span: number): void {
    const table = this.table
    const back = table[span + BACK]
    unlink(table, span)
    if (table[span + NEXT] === NONE && back < this.top) unmarkBin(this.marks, back - BINS)
  }

  private newRecord(): number {
    const spare = this.spareRecords
    if (spare !== NONE) {
      this.spareRecords = this.table[spare + NEXT]
      return spare
    }
    const record = this.recordsEnd
    if (record + RECORD_WORDS > this.table.length) this.table = enlarged(this.table, record + RECORD_WORDS)
    this.recordsEnd = record + RECORD_WORDS
    return record
  }

  /** Takes a span, whose units a neighbour is taking over, out of the chain. */
  private drop(span: number): void {
    const table = this.table
    const below = table[span + BELOW]
    const above = table[span + ABOVE]
    table[below + ABOVE] = above
    table[above + BELOW] = below
    table[span + NEXT] = this.spareRecords
    this.spareRecords = span
  }

  /** Acquires the units from the region, unless it has granted them for good already. */
  private back(start: number, size: number): boolean {
    const end = start + size
    if (end <= this.highWater && !this.paged) return true
    if (!this.region.acquire(start * UNIT, size * UNIT)) return false
    if (end > this.highWater) this.highWater = end
    return true
  }

  /** Releases the pages that the freed units touch, as far as they lie wholly in `vacant`. */
  private releasePages(vacant: number, start: number, size: number): void {
    const { region, table } = this
    const first = table[vacant + START]
    const low = first === this.base ? region.start : first * UNIT
    const high = vacant === this.top ? region.end : (first + table[vacant + SIZE]) * UNIT
    releaseUnused(region, low, high, start * UNIT, (start + size) * UNIT)
  }
}
