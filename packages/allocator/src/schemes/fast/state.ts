/** All that one heap of `fast` knows. The files beside this one are functions over it, each the owner of a part. */
import { alignDown, alignUp } from '../../align.ts'
import { binCount } from '../../bins.ts'
import type { Region } from '../../region.ts'
import type { MaxTree } from '../parts/max-tree.ts'
import { isPaged } from '../parts/pages.ts'
import type { Strays } from './strays.ts'
import {
  BINS,
  GRANULE,
  GRANULE_SHIFT,
  MAX_SLOTS,
  NONE,
  RECORD_WORDS,
  SHAPE,
  SIZE,
  SLOT_SIZES,
  SMALL_UNITS,
  START,
  TOP,
  UNIT,
  VACANT,
  WORD_BYTES,
} from './table.ts'

const FIRST_RECORDS = 32
const FIRST_GRANULES = 16
/** With fewer units in a slot, a slab would be shorter than a granule. */
const MIN_SLOT_SIZE = GRANULE / MAX_SLOTS
/** Slot sizes keep this many bits below their highest, so that a slot wastes at most 1/16 of itself. */
const SLOT_SIZE_BITS = 4
const MAX_UNITS = 2 ** 29

/** By record, the room that vacant spans have at one alignment. Those binned after `time` are not in it yet. */
export interface VacantIndex {
  rooms: MaxTree
  time: number
}

export class State {
  // spans.ts
  table: Int32Array = new Int32Array(TOP + FIRST_RECORDS * RECORD_WORDS)
  /** The index past the last record that has been in use. */
  recordsEnd = TOP + RECORD_WORDS
  spareRecords = NONE
  /** The unit past the highest that has been in use. */
  highWater: number
  /** The units of all the spans that are not vacant. */
  inUse = 0
  /** The two singles that were freed last, if they are yet to be merged. They have no shape. */
  deferred = NONE
  deferredBefore = NONE

  // slabs.ts
  /** The heap is *draining* from when `inUse` falls below this until the next span is cut. */
  drainsAt = 0
  draining = false

  // span-map.ts
  owners: Int32Array = new Int32Array(FIRST_GRANULES)
  /** The first unit of granule 0, which lies below `base`, so that every granule in use has one before it. */
  readonly origin: number

  // mixed.ts
  strays: Strays | undefined = undefined

  // search.ts
  time = 0
  /** By the leading zeros of the alignment. */
  readonly vacantIndexes: (VacantIndex | undefined)[] = []

  // reclaim.ts
  /** The high-water mark passes this unit only after a sweep. */
  sweepAt = 0
  /** Where the last sweep stopped: a slot size, and a slab. */
  sweptSize = 0
  sweptSlab = NONE
  /** The free units of the sparse slabs that have been seen since the sweeps last came round. */
  sparseUnits = 0
  /** A request that no run through a slab's free slots holds. Whatever may make such a run sets its size to 0. */
  missedSize = 0
  missedAlignment = 0
  /** How many long walks over the open slabs there have been since all were last dissolved. */
  walks = 0

  /** The first unit of the lowest span. */
  readonly base: number
  /** Every span's start and size is a multiple of this many units. */
  readonly grain: number
  /** Whether the region takes pages back, so that they must be acquired for every span. */
  readonly paged: boolean

  constructor(
    readonly region: Region,
    align: number,
  ) {
    const { table } = this
    this.base = Math.min(alignUp(region.start || 1, align) / UNIT, MAX_UNITS) | 0
    this.grain = Math.min(align / UNIT, MAX_UNITS) | 0
    this.paged = isPaged(region)
    this.highWater = this.base
    this.origin = (this.base & -GRANULE) - GRANULE
    table[TOP + START] = this.base
    table[TOP + SIZE] = Math.max(alignDown(region.end, align) / UNIT - this.base, 0)
    table[TOP + SHAPE] = VACANT
    for (let units = 0; units <= SMALL_UNITS; units++) {
      const step = Math.max(this.grain, 1 << (31 - SLOT_SIZE_BITS - Math.clz32(units | (1 << SLOT_SIZE_BITS))))
      table[SLOT_SIZES + units] = (Math.max(units, MIN_SLOT_SIZE) + step - 1) & -step
    }
  }

  /** The high-water mark, and the used part of each table. */
  get footprint(): number {
    const units = this.highWater - this.base
    let words = BINS + binCount(units) + this.recordsEnd - TOP + (units >> GRANULE_SHIFT)
    for (const index of this.vacantIndexes) if (index) words += Math.ceil((this.recordsEnd - TOP) / (RECORD_WORDS - 1))
    const tables = words * WORD_BYTES + (this.strays?.usedBytes ?? 0)
    return (units && this.highWater * UNIT - this.region.start) + tables
  }
}
