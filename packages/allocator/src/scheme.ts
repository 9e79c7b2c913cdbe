import type { Block, Heap } from './heap.ts'
import type { Memory } from './memory.ts'
import type { Region } from './region.ts'

/** A way to keep track of blocks. */
export interface Scheme<H extends Heap = Heap> {
  readonly name: string
  /** The alignment of its pointers, unless `createHeap` is given a larger one. */
  readonly align: number
  /** Whether a call takes time linear in the number of blocks. */
  readonly walks?: boolean
  /** Most schemes return an `Allocator`, which `createHeap` completes. One that returns a whole heap is used as it is. */
  create(region: Region, align: number): H | Allocator
  /** Decodes the header of one of its blocks, for people to read. */
  describeHeader?(memory: Memory, block: Block): HeaderField[]
}

/**
 * The core of a heap. Arguments are checked before they get here: sizes are whole numbers from 1 to the size of
 * the region, and pointers are unsigned and not `NULL`. A call whose memory throws must leave the blocks as they were.
 */
export interface Allocator {
  /** A pointer that is a multiple of `alignment`, a power of two no less than the heap's own; or `NULL`. */
  allocate(bytes: number, alignment: number): number
  /** Frees the live block that starts at `pointer`. Returns false, and changes nothing, if none does. */
  deallocate(pointer: number): boolean
  /** The usable size of the live block that starts at `pointer`, or -1 if none does. */
  sizeOf(pointer: number): number
  /** Resizes a live block where it stands, if it can. */
  resize?(pointer: number, bytes: number): boolean
  /** Empties its caches, and releases the pages that it can do without. Without it, a request too large is made. */
  trim?(): void
  /** Every block in address order, the untouched part of the region among the free ones. */
  blocks(): Iterable<Block>
  /** Throws on a broken invariant of its own. That blocks do not overlap is checked for it. */
  check?(): void
  /** See `HeapStats`. Without it, the end of the highest payload is taken. */
  readonly footprint?: number
}

/** A field of a header. Bits are counted from the lowest bit of the header's first byte, little-endian. */
export interface HeaderField {
  name: string
  bit: number
  bits: number
  value: number
  /** The value in words, where the number does not say it: "free", "2 bytes". */
  meaning?: string
}
