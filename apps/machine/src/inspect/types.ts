/** What a machine shows of itself. A thread is named by its `id`, and -1 stands for none. */

/** The figures that are fixed when a machine is made. */
export interface Geometry {
  readonly preset: string
  readonly scheme: string
  /** Undefined where the placement leaves no choice of victim. */
  readonly eviction: string | undefined
  /** Any page in any frame; page n in frame n; the running thread at the front; or no paging. */
  readonly placement: 'any' | 'same' | 'front' | 'none'
  readonly pageSize: number
  /** In bytes. */
  readonly memory: number
  readonly swap: number
  readonly kernelBytes: number
  /** The frames that hold private pages. */
  readonly userFrames: number
  readonly swapSlots: number
  readonly sharedPages: number
  /** The most pages that one thread can hold. */
  readonly threadPages: number
  readonly maxThreads: number
  /** Whether each thread has blocks of its own. If not, as on `posix`, every block and every page is shared. */
  readonly privateHeaps: boolean
  /** Every pointer is a multiple of this. */
  readonly align: number
  /** The header of a 1-byte block, and all that such a block takes. */
  readonly headerSize: number
  readonly smallestBlock: number
}

export interface MachineStats {
  /** Accesses that found their page out of memory, first touches included. */
  faults: number
  /** Pages read from swap, and written to it. */
  swapIns: number
  swapOuts: number
  /** How often one thread took over from another. */
  switches: number
  segfaults: number
  /** Threads that are alive. */
  threads: number
  /** Private and shared blocks that are live. */
  liveBlocks: number
  /** Private pages, in memory or not. On `posix`, the pages that take room. */
  heldPages: number
  /** The usable bytes of the live blocks in the kernel region, and of those from `shalloc`, unless that is `malloc`. */
  kernelBytes: number
  sharedBytes: number
}

export interface ThreadInfo {
  id: number
  name: string
  /** The private pages that it holds. */
  pages: number
  liveBlocks: number
}

export interface FrameInfo {
  frame: number
  use: 'free' | 'private' | 'shared' | 'kernel'
  owner: number
  page: number
  dirty: boolean
}

/** A private page, or any page of `posix`. With neither a frame nor a place in swap, it holds only zeros. */
export interface PageInfo {
  page: number
  owner: number
  frame: number
  swapOffset: number
  dirty: boolean
  protected: boolean
}

/** Part of swap that is in use. */
export interface SwapExtent {
  offset: number
  size: number
  owner: number
  /** The page at `offset`. */
  page: number
}

/** The two tables of the `paged` preset. */
export interface PageTables {
  threads: { thread: number; pages: { page: number; largestFree: number; swapOffset: number }[] }[]
  /** A row for each page of the user region. Its owner is -1 if it was never used, and -2 if it was freed. */
  global: { page: number; owner: number; liveBlocks: number }[]
}

export type MachineEvent =
  /** `end` comes before the thread's memory goes back. */
  | { type: 'spawn' | 'switch' | 'end'; thread: number }
  /** Every call that gives a block is a `malloc`. */
  | { type: 'malloc' | 'free' | 'segfault'; thread: number; address: number }
  /** `thread` owns the page. */
  | { type: 'fault' | 'swapIn' | 'swapOut'; thread: number; page: number; frame: number }
