import type { Memory } from '@mem/allocator'
import type { RunOptions, ThreadBody } from '@mem/threads'
import type { CCalls } from './c-api.ts'
import type { Snapshots } from './inspect/snapshots.ts'
import type { Geometry, MachineEvent } from './inspect/types.ts'
import type { HeapCalls } from './malloc.ts'
import type { MappingCalls } from './mmap.ts'
import type { Mmu } from './mmu.ts'

/** Green threads and their heaps, over one memory and its swap. No method needs its `this`. */
export interface Machine extends HeapCalls, MappingCalls, CCalls, Snapshots {
  /** The running thread's pages, and the shared ones. Any other address is a `SegmentationFault`. */
  readonly memory: Memory
  readonly mmu: Mmu
  readonly geometry: Geometry
  /** Runs `main` and every thread that it spawns, and returns main's result. Shared blocks last from run to run. */
  run<T>(main: ThreadBody<T>, options?: RunOptions): T
  /** `run`, for threads that wait on promises or on real time. */
  runAsync<T>(main: ThreadBody<T>, options?: RunOptions): Promise<T>
  /** Calls `listener` after each event, until the function that this returns is called. It may only take snapshots. */
  observe(listener: (event: MachineEvent) => void): () => void
  /** Closes the swap store. Only `stats` works afterwards. Closing twice does nothing. */
  close(): void
}
