import type { Memory } from './memory.ts'

/**
 * Where a scheme gets its bytes: the addresses from `start` up to `end`, which it acquires before it uses them
 * and releases when it is done. A fixed buffer grants every range, a wasm memory grows to cover it, and an
 * address space commits its pages.
 */
export interface Region {
  /** Always current. `acquire` may replace it, and so may anyone else who grows a wasm memory. */
  readonly memory: Memory
  /** The lowest address. It may be 0, which is `NULL`, so no payload may start there. */
  readonly start: number
  /** One past the highest address that can ever be acquired: at most 2^32. */
  readonly end: number
  /** The unit in which bytes are acquired and released. Pages start at its multiples. */
  readonly pageSize: number
  /**
   * Backs every page that the range touches; those that are backed already stay as they are. Returns false, and
   * changes nothing, when there is no room or the range passes `end`.
   */
  acquire(address: number, bytes: number): boolean
  /** Gives back the pages that lie wholly inside the range, and their contents. Absent where that gains nothing. */
  release?(address: number, bytes: number): void
  /**
   * Chooses and acquires a run of whole pages, none of which the heap holds yet; -1 when there is none. A region
   * has this when it shares its addresses with other heaps, and page-based schemes then leave the choice to it.
   */
  acquireRun?(bytes: number): number
  /** Whose region this is, for schemes that write an owner in their headers. */
  readonly owner?: number
}
