/** Headers of a fixed size, made of little-endian fields. A scheme lists its fields, and the rest follows. */
import { alignDown, alignUp } from '../../align.ts'
import { hex } from '../../errors.ts'
import type { Block } from '../../heap.ts'
import type { Memory } from '../../memory.ts'
import type { HeaderField } from '../../scheme.ts'
import { type Layout, NONE } from './layout.ts'
import type { UndoLog } from './undo-log.ts'

/**
 * - `used`, `free`: 1 or 0. A header has one of the two.
 * - `size`: the bytes that follow the header.
 * - `next`: the address of the next header, or 0.
 * - `previous`: the address of the previous header, or -1.
 * - `pages`: how many pages the block touches.
 * - `owner`: the region's owner, or -1 in a free block.
 */
export type FieldName = 'used' | 'free' | 'size' | 'next' | 'previous' | 'pages' | 'owner'

/** The fields of a header in order, each with its width in bytes. */
export type Fields = Partial<Record<FieldName, 4 | 8>>

const WORD = 4
const ALL_ONES = 0xffffffff

function listFields(fields: Fields): { name: FieldName; offset: number; width: number }[] {
  let end = 0
  return Object.entries(fields).map(([name, width]) => {
    end += width
    return { name: name as FieldName, offset: end - width, width }
  })
}

export class WordLayout implements Layout {
  readonly smallest: number
  readonly longestHeader: number
  /** The offset of the `previous` field, or -1. The list writes that one, since it changes with another block. */
  readonly previousOffset: number
  private readonly fields: ReturnType<typeof listFields>
  private readonly sizeOffset: number
  private readonly flagOffset: number
  /** What the flag holds in a free block. */
  private readonly freeFlag: number

  constructor(
    fields: Fields,
    protected readonly align: number,
    protected readonly pageSize = 1,
    private readonly owner = 0,
  ) {
    const all = listFields(fields)
    const offsetOf = (name: FieldName): number => all.find((field) => field.name === name)?.offset ?? -1
    this.fields = all.filter(({ name }) => name !== 'previous')
    this.longestHeader = all.reduce((sum, { width }) => sum + width, 0)
    this.smallest = this.longestHeader + 1
    this.previousOffset = offsetOf('previous')
    this.sizeOffset = offsetOf('size')
    this.flagOffset = offsetOf(fields.free ? 'free' : 'used')
    this.freeFlag = fields.free ? 1 : 0
  }

  headerSize(): number {
    return this.longestHeader
  }

  read(memory: Memory, address: number): number {
    const size = this.longestHeader + memory.getUint32(address + this.sizeOffset, true)
    return memory.getUint32(address + this.flagOffset, true) === this.freeFlag ? -size : size
  }

  write(log: UndoLog, address: number, size: number, free: boolean, next: number): void {
    for (const { name, offset, width } of this.fields) {
      log.writeWord(address + offset, this.valueFor(name, address, size, free, next))
      if (width > WORD) log.writeWord(address + offset + WORD, 0)
    }
  }

  matches(memory: Memory, address: number, size: number, free: boolean, next: number): boolean {
    for (const { name, offset, width } of this.fields) {
      if (memory.getUint32(address + offset, true) !== this.valueFor(name, address, size, free, next)) return false
      if (width > WORD && memory.getUint32(address + offset + WORD, true) !== 0) return false
    }
    return true
  }

  firstFrom(address: number): number {
    return alignUp(address + this.longestHeader, this.align) - this.longestHeader
  }

  place(address: number, _bytes: number, alignment: number): number {
    const earliest = address + this.longestHeader
    // A gap must be a block of its own.
    return earliest % alignment === 0 ? earliest : alignUp(earliest + this.smallest, alignment)
  }

  startOf(pointer: number): number {
    return pointer - this.longestHeader
  }

  /** Padded, so that the block after it needs no gap. */
  stopOf(pointer: number, bytes: number): number {
    return this.firstFrom(pointer + bytes)
  }

  pointerOf(address: number): number {
    return address + this.longestHeader
  }

  capacity(address: number, size: number): number {
    return Math.max(address + size - this.place(address, 1, this.align), 0)
  }

  private valueFor(name: FieldName, address: number, size: number, free: boolean, next: number): number {
    switch (name) {
      case 'size':
        return size - this.longestHeader
      case 'next':
        return next === NONE ? 0 : next
      case 'pages':
        return (alignUp(address + size, this.pageSize) - alignDown(address, this.pageSize)) / this.pageSize
      case 'owner':
        return free ? ALL_ONES : this.owner >>> 0
      default:
        return free ? this.freeFlag : 1 - this.freeFlag
    }
  }
}

export function describeFields(fields: Fields, memory: Memory, { address, headerSize }: Block): HeaderField[] {
  if (headerSize === 0) return []
  return listFields(fields).map(({ name, offset, width }) => {
    const low = memory.getUint32(address + offset, true)
    const high = width > WORD ? memory.getUint32(address + offset + WORD, true) : 0
    const value = name === 'owner' ? low | 0 : low + high * 2 ** 32
    const meaning = meaningOf(name, value)
    return { name, bit: offset * 8, bits: width * 8, value, ...(meaning && { meaning }) }
  })
}

function meaningOf(name: FieldName, value: number): string | undefined {
  if (name === 'used') return value === 0 ? 'free' : 'allocated'
  if (name === 'free') return value === 1 ? 'free' : 'allocated'
  if (name === 'next') return value === 0 ? 'none' : hex(value)
  if (name === 'previous') return value === ALL_ONES ? 'none' : hex(value)
  return name === 'owner' && value === -1 ? 'none' : undefined
}
