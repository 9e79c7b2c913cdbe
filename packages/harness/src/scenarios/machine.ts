/** What the scenarios need of a machine. */
import type { Memory } from '@mem/allocator'
import type { Operation } from '@mem/threads'

/** What memgrind needs of a heap. A `Heap` has it, and so has a machine. */
export interface ScenarioHeap {
  readonly memory: Memory
  malloc(bytes: number): number
  free(pointer: number): void
}

/** The figures from which a machine's outcomes follow. */
export interface ScenarioGeometry {
  readonly preset: string
  readonly scheme: string
  readonly placement: 'any' | 'same' | 'front' | 'none'
  readonly pageSize: number
  readonly kernelBytes: number
  readonly userFrames: number
  readonly swapSlots: number
  readonly sharedPages: number
  readonly threadPages: number
  readonly maxThreads: number
  /** False where all threads share one heap, whose blocks outlive them. True by default. */
  readonly privateHeaps?: boolean
  readonly align: number
  readonly headerSize: number
  readonly smallestBlock: number
}

/** The part of a machine of `@mem/machine` that the scenarios use. */
export interface ScenarioMachine extends ScenarioHeap {
  readonly geometry: ScenarioGeometry
  run<T>(main: () => Operation<T>): T
  shalloc(bytes: number): number
  stats(): { swapIns: number; heldPages: number; liveBlocks: number; kernelBytes: number }
  check(): void
  close(): void
}

export function hasPaging({ placement }: ScenarioGeometry): boolean {
  return placement !== 'none'
}

/** Whether threads have pages of their own, which go back when they end. */
export function hasPrivatePages(geometry: ScenarioGeometry): boolean {
  return hasPaging(geometry) && geometry.privateHeaps !== false
}

/** The pages that are left once the threads have ended. A heap that outlives them may keep some for later. */
export function leakedPages(machine: ScenarioMachine): number {
  return machine.geometry.privateHeaps === false ? 0 : machine.stats().heldPages
}
