/**
 * A bucket is a small hash table that holds its entries itself, so that a call touches one page.
 *
 *   │ used │ live │ taken │ count │ depth │ slots …  │ key, value │ key, value │ …     │
 *   0      2      4       6       8       12
 *
 * `used` is the bytes of entries written, and `live` of those not deleted or replaced. `taken` is the slots that are
 * not empty, and `count` those that name an entry. All zeros is an empty bucket.
 *
 * Slots are probed linearly. One has 16 bits: the word at which its entry starts, then a tag from the key's hash.
 */
import type { Memory } from '@mem/allocator'
import { LONG, LONG_KEY_SIZE, LONG_VALUE_SIZE, shortSize, VARIABLE } from '../field.ts'

export const USED = 0
export const LIVE = 2
export const TAKEN = 4
export const COUNT = 6
export const DEPTH = 8
export const SLOTS = 12

export const EMPTY = 0
/** It has a tag, and no entry. */
export const DELETED = 1
export const TAG_BITS = 6
export const TAG_MASK = (1 << TAG_BITS) - 1

/** The share of slots that may be taken. */
const MAX_LOAD = 0.8
/** A guess at a field that is not a number, which sets the share of a bucket that is slots. */
const TYPICAL_FIELD = 12

/** Where in its bucket the entry of a slot is; 0 if there is none. */
export function entryOf(slot: number): number {
  return (slot >> TAG_BITS) << 2
}

/** Adds to a field of the header. */
export function addTo(memory: Memory, address: number, amount: number): void {
  memory.setUint16(address, memory.getUint16(address, true) + amount, true)
}

/** The measures that all buckets of a table share. Its methods take a bucket as a memory and a `base` address. */
export class BucketLayout {
  readonly slots: number
  readonly slotsEnd: number
  /** The most bytes of entries, and the most slots that are taken. */
  readonly capacity: number
  readonly maxTaken: number
  /** Of a short field. Several entries must fit in a bucket, or splits would deepen the directory without end. */
  readonly maxField: number

  constructor(
    readonly size: number,
    readonly keySize: number,
    readonly valueSize: number,
  ) {
    const entry =
      (keySize === VARIABLE ? TYPICAL_FIELD : keySize) + (valueSize === VARIABLE ? TYPICAL_FIELD : valueSize)
    this.slots = Math.floor((size - SLOTS) / (entry * MAX_LOAD + 2)) & ~1
    this.slotsEnd = SLOTS + 2 * this.slots
    this.capacity = size - this.slotsEnd
    this.maxTaken = Math.floor(this.slots * MAX_LOAD)
    this.maxField = Math.min(size / (keySize === VARIABLE && valueSize === VARIABLE ? 16 : 8), LONG + 1)
  }

  /** The offset of the first slot to try. The tag comes from the low bits of `extra`. */
  homeOf(extra: number): number {
    return SLOTS + 2 * (Math.imul(extra >>> 16, this.slots) >>> 16)
  }

  after(slotOffset: number): number {
    return slotOffset + 2 === this.slotsEnd ? SLOTS : slotOffset + 2
  }

  keySizeAt(memory: Memory, address: number): number {
    return this.keySize === VARIABLE ? variableSize(memory.getUint8(address), LONG_KEY_SIZE) : this.keySize
  }

  valueSizeAt(memory: Memory, address: number): number {
    return this.valueSize === VARIABLE ? variableSize(memory.getUint8(address), LONG_VALUE_SIZE) : this.valueSize
  }

  hasRoom(memory: Memory, base: number, entrySize: number): boolean {
    const used = memory.getUint16(base + USED, true)
    return used + entrySize <= this.capacity && memory.getUint16(base + TAKEN, true) < this.maxTaken
  }

  /** How full a bucket would be with its live entries alone, and one more of `entrySize` bytes: 1 is full. */
  fullness(memory: Memory, base: number, entrySize: number): number {
    const bytes = (memory.getUint16(base + LIVE, true) + entrySize) / this.capacity
    return Math.max(bytes, (memory.getUint16(base + COUNT, true) + 1) / this.maxTaken)
  }

  /** Claims room for an entry, and makes the slot name it. Returns its offset. */
  append(memory: Memory, base: number, slotOffset: number, extra: number, entrySize: number): number {
    const used = memory.getUint16(base + USED, true)
    const entry = this.slotsEnd + used
    if (memory.getUint16(base + slotOffset, true) === EMPTY) {
      addTo(memory, base + TAKEN, 1)
      addTo(memory, base + COUNT, 1)
    }
    memory.setUint16(base + slotOffset, ((entry >> 2) << TAG_BITS) | (extra & TAG_MASK), true)
    memory.setUint16(base + USED, used + entrySize, true)
    addTo(memory, base + LIVE, entrySize)
    return entry
  }

  remove(memory: Memory, base: number, slotOffset: number, entrySize: number): void {
    const endsProbes = memory.getUint16(base + this.after(slotOffset), true) === EMPTY
    memory.setUint16(base + slotOffset, endsProbes ? EMPTY : DELETED, true)
    if (endsProbes) addTo(memory, base + TAKEN, -1)
    addTo(memory, base + COUNT, -1)
    addTo(memory, base + LIVE, -entrySize)
  }
}

function variableSize(first: number, longSize: number): number {
  return first === LONG ? longSize : shortSize(first)
}
