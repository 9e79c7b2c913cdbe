import type { Block, Memory } from '@mem/allocator'
import type { RunOptions, ThreadBody } from '@mem/threads'
import type { CCalls } from './c-calls.ts'
import type {
  FrameInfo,
  Geometry,
  MachineEvent,
  MachineStats,
  PageInfo,
  PageTables,
  SwapExtent,
  ThreadInfo,
} from './views.ts'

/** Green threads, each with a private heap, over one memory and its swap. No method needs its `this`. */
export interface Machine extends HeapCalls, CCalls, Views {
  /** The running thread's view. Any other address is a `SegmentationFault`; outside a thread, all but shared ones. */
  readonly memory: Memory
  readonly geometry: Geometry
  /** Runs `main` and every thread that it spawns, and returns main's result. Shared blocks last from run to run. */
  run<T>(main: ThreadBody<T>, options?: RunOptions): T
  /** `run`, for threads that wait on promises or on real time. */
  runAsync<T>(main: ThreadBody<T>, options?: RunOptions): Promise<T>
  /** Calls `listener` after each event, until the function that this returns is called. It may use the views alone. */
  observe(listener: (event: MachineEvent) => void): () => void
  /** Closes the swap store. Only `stats` works afterwards. Closing twice does nothing. */
  close(): void
}

/**
 * The calling thread's heap. As with any `Heap`, `NULL` means no room, and misuse throws a `HeapError` and changes
 * nothing. `realloc`, `usableSize` and `free` take shared blocks too.
 */
export interface HeapCalls {
  malloc(bytes: number): number
  calloc(count: number, bytes: number): number
  realloc(pointer: number, bytes: number): number
  alignedAlloc(alignment: number, bytes: number): number
  usableSize(pointer: number): number
  free(pointer: number): void
  /** A block that every thread sees and any may free, or `NULL`. It outlives its thread, and needs none. */
  shalloc(bytes: number): number
  /** Bytes of the thread's 16 KiB stack, which last until `stackRestore` or its end. Throws on overflow. */
  alloca(bytes: number): number
  /** A mark for `stackRestore`, which takes back all that `alloca` has given since. */
  stackSave(): number
  stackRestore(mark: number): void
}

/** Snapshots. Taking one moves no page, and counts in no statistic. */
export interface Views {
  stats(): MachineStats
  /** The threads that are alive. */
  threads(): ThreadInfo[]
  /** All of physical memory, in order. */
  frames(): FrameInfo[]
  /** The private pages of one thread, or of all. */
  pages(thread?: number): PageInfo[]
  /** The tables of `paged`. Other presets have none, and throw. */
  pageTables(): PageTables
  /** What swap holds, by offset. */
  swapExtents(): SwapExtent[]
  /** A thread's heap, the running thread's by default, in address order. Not from a listener of page events. */
  blocks(thread?: number): Block[]
  /** A copy of some bytes of physical memory. */
  peek(physicalAddress: number, length: number): Uint8Array
  /** Checks every heap and every table, and throws on a broken invariant. Not from a listener of page events. */
  check(): void
}
