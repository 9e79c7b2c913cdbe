import type { Memory } from './memory.ts'

/** What an allocation gives when there is no room. */
export const NULL = 0

/** Pointers are unsigned 32-bit numbers, so no heap reaches past this address. */
export const ADDRESS_LIMIT = 2 ** 32

/** C's allocation calls over a region. Misuse throws a `HeapError`, and changes nothing. */
export interface Heap {
  /** The heap's bytes. Always current: read it again after a call that may grow the memory. */
  readonly memory: Memory
  /** Every pointer is a multiple of this. */
  readonly align: number
  /** A block of at least `bytes`, or `NULL`. `malloc(0)` gives a unique pointer. */
  malloc(bytes: number): number
  /** A zeroed block of `count * bytes`, or `NULL`. */
  calloc(count: number, bytes: number): number
  /**
   * Resizes a block, in place where it can. `NULL` means that there is no room, and the block is untouched.
   * `realloc(NULL, n)` allocates; `realloc(pointer, 0)` frees, and gives `NULL`.
   */
  realloc(pointer: number, bytes: number): number
  /** A block at a multiple of `alignment`, a power of two, or `NULL`. */
  alignedAlloc(alignment: number, bytes: number): number
  /** Frees a live block. `NULL` is a no-op; any other address is refused. */
  free(pointer: number): void
  /** How many bytes of a live block may be used: at least as many as were asked for. */
  usableSize(pointer: number): number
  /** Takes time linear in the number of blocks. */
  stats(): HeapStats
  /** Walks the heap in address order. The heap must not change during the walk. */
  blocks(): Iterable<Block>
  /** Throws a `HeapError` with the code `CORRUPT` on a broken invariant. */
  check(): void
  /**
   * Empties the heap's caches, and gives its region every page that it can do without. Live blocks stay as they are.
   * Every heap that this package makes has it. A heap that you write yourself may leave it out.
   */
  trim?(): void
}

/** A heap as this package hands it out: with the calls that are optional for its author. */
export type Completed<H extends Heap> = H & { trim(): void }

export interface HeapStats {
  liveBlocks: number
  /** The usable bytes of the live blocks. */
  liveBytes: number
  /** The usable bytes of the free blocks, counting the part of the region that is still untouched. */
  freeBytes: number
  /** The usable bytes of the largest free block. */
  largestFree: number
  /** The heap's high-water mark in its region, plus the used part of any table kept outside it. */
  footprint: number
  peakFootprint: number
}

/**
 * One block of a heap, live or free.
 *
 *   address              pointer
 *   ┌────────────────────┬───────────────────┬──────────────────┐
 *   │ header, padding    │ usableSize bytes  │ padding, trailer │
 *   └────────────────────┴───────────────────┴──────────────────┘
 *   └─────────────────────────── size ──────────────────────────┘
 */
export interface Block {
  address: number
  size: number
  pointer: number
  usableSize: number
  free: boolean
  /** How many bytes at `address` are a header. */
  headerSize: number
}
