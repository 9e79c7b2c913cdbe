/**
 * Two bits for each unit of a mixed span, which say where its blocks, the *strays*, start, and where the *gaps*
 * between them do. Each reaches to the next tag.
 *
 *   units  │ stray    │ gap │ stray │ stray │ another span …
 *   tags     S . . .    G .   S .     S .     E
 */

import { lowestBit } from '../../bins.ts'
import { enlarged } from '../../enlarged.ts'
import { MaxTree } from '../parts/max-tree.ts'
import { GRANULE, GRANULE_SHIFT, roomIn, WORD_BYTES } from './table.ts'

export const NO_TAG = 0
export const STRAY = 1
export const GAP = 2
/** The unit past a mixed span. */
export const END = 3

const TAG_MASK = 3
/** A word has 16 tags. A shift uses the low five bits of its count alone, so `unit << 1` finds the one of `unit`. */
const WORD_SHIFT = 4
const GRANULE_WORDS = GRANULE >> WORD_SHIFT
/** The high bit of each tag. */
const HIGH_BITS = 0xaaaaaaaa | 0

export class Strays {
  /** The record of the mixed span that starts in each granule. */
  readonly spans = new MaxTree()
  private tags: Int32Array = new Int32Array(GRANULE_WORDS)
  /** For each alignment that has been asked for, the most room of a gap that starts in each granule. */
  private readonly indexes: { alignment: number; rooms: MaxTree }[] = []
  /** The lowest granule that has had a tag, and the one past the highest. */
  private low = 2 ** 29
  private high = 0

  /** `origin` is the first unit of granule 0. */
  constructor(private readonly origin: number) {}

  get usedBytes(): number {
    const granules = Math.max(this.high - this.low, 0)
    return granules * GRANULE_WORDS * WORD_BYTES + MaxTree.bytesFor(granules) * (1 + this.indexes.length)
  }

  granuleOf(unit: number): number {
    return (unit - this.origin) >> GRANULE_SHIFT
  }

  tagAt(unit: number): number {
    const word = (unit - this.origin) >>> WORD_SHIFT
    return word < this.tags.length ? (this.tags[word] >> (unit << 1)) & TAG_MASK : NO_TAG
  }

  /** A gap that appears, goes or changes its length must then be passed to `reindex`. */
  tag(unit: number, tag: number): void {
    const granule = this.granuleOf(unit)
    this.low = Math.min(this.low, granule)
    this.high = Math.max(this.high, granule + 1)
    if (this.high * GRANULE_WORDS > this.tags.length) this.tags = enlarged(this.tags, this.high * GRANULE_WORDS)
    this.tags[(unit - this.origin) >> WORD_SHIFT] ^= (this.tagAt(unit) ^ tag) << (unit << 1)
  }

  /** The unit past the stray or gap at `unit`. */
  after(unit: number): number {
    let word = (unit - this.origin) >> WORD_SHIFT
    let tags = this.tags[word] & (~TAG_MASK << (unit << 1))
    while (tags === 0) tags = this.tags[++word]
    return this.origin + (word << WORD_SHIFT) + (lowestBit(tags) >> 1)
  }

  /** The stray or gap that ends at `unit`. */
  before(unit: number): number {
    let word = (unit - this.origin) >> WORD_SHIFT
    let tags = this.tags[word] & ~(-1 << (unit << 1))
    while (tags === 0) tags = this.tags[--word]
    return this.origin + (word << WORD_SHIFT) + ((31 - Math.clz32(tags)) >> 1)
  }

  reindex(gap: number): void {
    const granule = this.granuleOf(gap)
    for (const { alignment, rooms } of this.indexes) rooms.set(granule, this.mostRoom(granule, alignment))
  }

  /** A gap that holds `size` at a multiple of `alignment`, in the lowest granule that has one; or 0. */
  findGap(size: number, alignment: number): number {
    const granule = this.roomsAt(alignment).next(0, size)
    let gap = granule < 0 ? 0 : this.nextGap(granule, 0)
    while (gap !== 0 && roomIn(gap, this.after(gap), alignment) < size) gap = this.nextGap(granule, gap)
    return gap
  }

  private roomsAt(alignment: number): MaxTree {
    for (const index of this.indexes) if (index.alignment === alignment) return index.rooms
    const rooms = new MaxTree()
    for (let granule = this.low; granule < this.high; granule++) rooms.set(granule, this.mostRoom(granule, alignment))
    this.indexes.push({ alignment, rooms })
    return rooms
  }

  private mostRoom(granule: number, alignment: number): number {
    let most = 0
    for (let gap = this.nextGap(granule, 0); gap !== 0; gap = this.nextGap(granule, gap)) {
      most = Math.max(most, roomIn(gap, this.after(gap), alignment))
    }
    return most
  }

  /** The first gap of `granule` that starts above `unit`, or 0. */
  private nextGap(granule: number, unit: number): number {
    const from = Math.max(unit + 1 - this.origin, granule << GRANULE_SHIFT)
    let mask = HIGH_BITS << (from << 1)
    for (let word = from >> WORD_SHIFT; word < (granule + 1) * GRANULE_WORDS; word++, mask = HIGH_BITS) {
      const gaps = this.tags[word] & ~(this.tags[word] << 1) & mask
      if (gaps !== 0) return this.origin + (word << WORD_SHIFT) + (lowestBit(gaps) >> 1)
    }
    return 0
  }
}
