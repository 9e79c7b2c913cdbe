/**
 * The ranges of an offset allocator: a chain in address order, with the free ones in bins by size.
 *
 * Invariants, verified by `check`:
 * 1. Ranges tile the offsets from 0 to `size`, and none is empty.
 * 2. No two free ranges are neighbours.
 * 3. A range is in the bin of its size if it is free, and in `live` if it is not.
 */
import { alignUp } from '../align.ts'
import { BITMAP_WORDS, markBin, nextMarkedBin, unmarkBin } from '../bins.ts'
import { invariant } from '../errors.ts'

const FREE = 0

export class Range {
  /** What its offset must stay a multiple of; `FREE` if it is free. */
  alignment = FREE
  below: Range | undefined = undefined
  above: Range | undefined = undefined
  previous: Range | undefined = undefined
  next: Range | undefined = undefined

  constructor(
    public offset: number,
    public size: number,
  ) {}

  get free(): boolean {
    return this.alignment === FREE
  }
}

const STEP_BITS = 4
/** Brings any size within 32 bits, and keeps the bits that choose its bin. */
const HIGH_SHIFT = 24

/** Sixteen bins for each power of two, up to 2^53. */
function binOf(size: number): number {
  if (size >= 2 ** 32) return (HIGH_SHIFT << STEP_BITS) + binOf(Math.floor(size / 2 ** HIGH_SHIFT))
  const shift = 31 - STEP_BITS - Math.clz32(size | (1 << STEP_BITS))
  return (shift << STEP_BITS) + (size >>> shift)
}

export class Ranges {
  readonly live = new Map<number, Range>()
  size = 0
  private last: Range | undefined = undefined
  private readonly bins = new Array<Range | undefined>(binOf(2 ** 54)).fill(undefined)
  private readonly tails = [...this.bins]
  /** A request that no free range holds. */
  private missedSize = Number.POSITIVE_INFINITY
  private missedAlignment = 1
  private readonly marks = new Int32Array(BITMAP_WORDS)

  /** Adds free offsets at the end, and returns the free range that ends there. */
  extend(bytes: number): Range {
    const range = new Range(this.size, bytes)
    this.size += bytes
    this.connect(this.last, range)
    this.connect(range, undefined)
    return this.vacate(range)
  }

  /** A free range that holds the request. It searches only when no range is large enough at every alignment. */
  find(size: number, alignment: number): Range | undefined {
    const holds = (range: Range): boolean => alignUp(range.offset, alignment) - range.offset <= range.size - size
    const own = this.bins[binOf(size)]
    if (own !== undefined && holds(own)) return own
    const roomy = nextMarkedBin(this.marks, binOf(size + alignment - 1) + 1)
    const next = nextMarkedBin(this.marks, binOf(size) + 1)
    if (next >= 0 && holds(this.bins[next] as Range)) return this.bins[next]
    if (roomy >= 0) return this.bins[roomy]
    if (size >= this.missedSize && alignment >= this.missedAlignment) return undefined
    for (let bin = binOf(size); bin >= 0; bin = nextMarkedBin(this.marks, bin + 1)) {
      for (let range = this.bins[bin]; range !== undefined; range = range.next) {
        if (holds(range)) return this.rotateTo(bin, range)
      }
    }
    this.missedSize = size
    this.missedAlignment = alignment
    return undefined
  }

  /** Makes part of a free range live, and returns its offset. The padding before it stays free. */
  occupy(range: Range, size: number, alignment: number): number {
    this.unbin(range)
    const offset = alignUp(range.offset, alignment)
    const block = offset > range.offset ? this.split(range, offset - range.offset) : range
    if (block !== range) this.bin(range)
    if (block.size > size) this.bin(this.split(block, size))
    block.alignment = alignment
    this.live.set(offset, block)
    return offset
  }

  release(block: Range): void {
    this.live.delete(block.offset)
    block.alignment = FREE
    this.vacate(block)
  }

  *inOrder(): Generator<Range> {
    let first = this.last
    while (first?.below !== undefined) first = first.below
    for (let range = first; range !== undefined; range = range.above) yield range
  }

  check(): void {
    const binned = new Set<Range>()
    for (const [bin, head] of this.bins.entries()) {
      invariant((nextMarkedBin(this.marks, bin) === bin) === (head !== undefined), 'a bin is marked wrongly')
      for (let range = head; range !== undefined; range = range.next) if (binOf(range.size) === bin) binned.add(range)
    }
    let [end, count] = [0, 0]
    for (const range of this.inOrder()) {
      invariant(range.offset === end && range.size > 0, 'ranges do not tile', end)
      invariant(!(range.free && range.below?.free), 'two free ranges touch', end)
      invariant(range.free ? binned.has(range) : this.live.get(end) === range, 'a range is not listed', end)
      end += range.size
      count++
    }
    invariant(end === this.size && count === binned.size + this.live.size, 'a range is lost')
  }

  /** Moves the ranges before `range` to the back of its bin, so that the next search does not pass over them again. */
  private rotateTo(bin: number, range: Range): Range {
    const [head, tail] = [this.bins[bin], this.tails[bin]] as Range[]
    if (range.previous === undefined) return range
    tail.next = head
    head.previous = tail
    this.tails[bin] = range.previous
    range.previous.next = undefined
    range.previous = undefined
    this.bins[bin] = range
    return range
  }

  private vacate(freed: Range): Range {
    let range = freed
    const { below, above } = range
    if (above?.free) {
      this.unbin(above)
      this.absorb(range, above)
    }
    if (below?.free) {
      this.unbin(below)
      this.absorb(below, range)
      range = below
    }
    this.bin(range)
    return range
  }

  private absorb(range: Range, above: Range): void {
    range.size += above.size
    this.connect(range, above.above)
  }

  /** Leaves `size` to `range`, and returns a new range of the rest. */
  private split(range: Range, size: number): Range {
    const rest = new Range(range.offset + size, range.size - size)
    range.size = size
    this.connect(rest, range.above)
    this.connect(range, rest)
    return rest
  }

  private connect(below: Range | undefined, above: Range | undefined): void {
    if (below !== undefined) below.above = above
    if (above !== undefined) above.below = below
    else this.last = below
  }

  private bin(range: Range): void {
    const bin = binOf(range.size)
    range.previous = undefined
    range.next = this.bins[bin]
    if (range.next !== undefined) range.next.previous = range
    else this.tails[bin] = range
    const room = range.offset + range.size - alignUp(range.offset, this.missedAlignment)
    if (room >= this.missedSize) this.missedSize = Number.POSITIVE_INFINITY
    this.bins[bin] = range
    markBin(this.marks, bin)
  }

  private unbin({ size, previous, next }: Range): void {
    if (next !== undefined) next.previous = previous
    else this.tails[binOf(size)] = previous
    if (previous !== undefined) previous.next = next
    else {
      const bin = binOf(size)
      this.bins[bin] = next
      if (next === undefined) unmarkBin(this.marks, bin)
    }
  }
}
