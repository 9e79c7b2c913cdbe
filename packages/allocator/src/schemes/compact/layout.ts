/** The header of `compact`, which is drawn in compact.ts. */
import { alignUp } from '../../align.ts'
import type { Block } from '../../heap.ts'
import type { Memory } from '../../memory.ts'
import type { HeaderField } from '../../scheme.ts'
import type { Layout } from '../parts/layout.ts'
import type { UndoLog, Width } from '../parts/undo-log.ts'

const FREE = 1
const WIDTH_SHIFT = 1
const WIDTH_MASK = 3
const SIZE_SHIFT = 3

// The largest block, header included, that each width of header describes.
const LARGEST_WITH_1 = 31
const LARGEST_WITH_2 = 8191
export const LARGEST_BLOCK = 0x1fffffff

function widthForSize(size: number): Width {
  if (size <= LARGEST_WITH_1) return 1
  return size <= LARGEST_WITH_2 ? 2 : 4
}

function widthForPayload(bytes: number): Width {
  if (bytes + 1 <= LARGEST_WITH_1) return 1
  return bytes + 2 <= LARGEST_WITH_2 ? 2 : 4
}

function encode(size: number, free: boolean): number {
  return ((size << SIZE_SHIFT) | ((widthForSize(size) >> 1) << WIDTH_SHIFT) | (free ? FREE : 0)) >>> 0
}

function loadHeader(memory: Memory, address: number): number {
  const first = memory.getUint8(address)
  const code = (first >> WIDTH_SHIFT) & WIDTH_MASK
  if (code === 0) return first
  // A damaged header near the end of the memory may claim more bytes than there are. It reads as size 0.
  if (address + 2 * code > memory.byteLength) return 0
  return code === 1 ? memory.getUint16(address, true) : memory.getUint32(address, true)
}

export class CompactLayout implements Layout {
  readonly smallest = 1
  readonly longestHeader = 4

  constructor(private readonly align: number) {}

  headerSize(size: number): number {
    return widthForSize(size)
  }

  read(memory: Memory, address: number): number {
    const header = loadHeader(memory, address)
    const size = header >>> SIZE_SHIFT
    return (header & FREE) === 0 ? size : -size
  }

  write(log: UndoLog, address: number, size: number, free: boolean): void {
    log.write(address, widthForSize(size), encode(size, free))
  }

  matches(memory: Memory, address: number, size: number, free: boolean): boolean {
    return loadHeader(memory, address) === encode(size, free)
  }

  firstFrom(address: number): number {
    return address
  }

  place(address: number, bytes: number, alignment: number): number {
    const earliest = address + widthForPayload(bytes)
    return alignment === 1 ? earliest : alignUp(earliest, alignment)
  }

  startOf(pointer: number, bytes: number): number {
    return pointer - widthForPayload(bytes)
  }

  stopOf(pointer: number, bytes: number): number {
    return pointer + bytes
  }

  pointerOf(address: number, size: number): number {
    return address + widthForSize(size)
  }

  /** Not always the size less the header: a free block of 32 bytes serves 30, since 31 need a header of 2. */
  capacity(address: number, size: number): number {
    const end = address + size
    const behind4 = end - this.place(address, LARGEST_BLOCK, this.align)
    if (widthForPayload(behind4) === 4) return behind4
    const behind2 = end - this.place(address, LARGEST_WITH_2 - 2, this.align)
    if (widthForPayload(behind2) > 1) return Math.min(behind2, LARGEST_WITH_2 - 2)
    return Math.max(Math.min(end - this.place(address, 1, this.align), LARGEST_WITH_1 - 1), 0)
  }
}

export function describeCompactHeader(memory: Memory, { address, headerSize }: Block): HeaderField[] {
  if (headerSize === 0) return []
  const header = loadHeader(memory, address)
  const free = header & FREE
  const code = (header >> WIDTH_SHIFT) & WIDTH_MASK
  const width = 1 << code
  return [
    { name: 'free', bit: 0, bits: 1, value: free, meaning: free ? 'free' : 'allocated' },
    { name: 'header size', bit: WIDTH_SHIFT, bits: 2, value: code, meaning: width === 1 ? '1 byte' : `${width} bytes` },
    { name: 'size', bit: SIZE_SHIFT, bits: width * 8 - SIZE_SHIFT, value: header >>> SIZE_SHIFT },
  ]
}
