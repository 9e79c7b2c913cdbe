/** What a preset is, and what it builds. The rest of the machine knows a preset by these alone. */
import type { Scheme } from '@mem/allocator'
import type { EvictionPolicy } from '@mem/pager'
import type { MachineHeap } from '../heap.ts'
import type { PageInfo, PageTables } from '../inspect/types.ts'
import type { AddressSpace, Ram, RamSettings } from '../ram.ts'
import type { Stack } from '../stack.ts'

export interface Preset {
  readonly name: string
  readonly summary: string
  /** The defaults. A preset that has no `swap` or no `eviction` refuses that option, for the reason given. */
  readonly memory: number
  readonly scheme: Scheme
  readonly align?: number
  readonly swap: number | Refusal
  readonly eviction: EvictionPolicy | Refusal
  build(settings: Settings): System
}

export interface Refusal {
  readonly because: string
}

/** The options, checked and completed. */
export interface Settings extends RamSettings {
  readonly scheme: Scheme
}

/** A memory system: RAM, and the way in which threads divide it. `contexts` are those of the threads that are alive. */
export interface System<C extends Context = Context> {
  readonly ram: Ram
  /** The heap of `shalloc`. */
  readonly sharedHeap: MachineHeap
  /** The most pages that one thread can hold. */
  readonly threadPages: number
  readonly kernel?: Kernel
  /** Gives a new thread its memory, or throws to refuse it. Without this, all threads use the shared heap. */
  createContext?(thread: number): C
  /** The thread that holds a page, or -1, where threads share a space and its label cannot say. */
  ownerOf?(page: number): number
  pages(contexts: C[]): PageInfo[]
  pageTables?(contexts: C[]): PageTables
  /** These two take whole pages, from `first` up to `end`. */
  mmap?(first: number, end: number): boolean
  munmap?(first: number, end: number): void
  check(contexts: C[]): void
}

/** The memory of one thread: what a switch replaces. */
export interface Context {
  /** The thread's id. */
  readonly owner: number
  readonly heap: MachineHeap
  readonly space: AddressSpace
  /** Protection keys: page `n` of `space` is private to this thread when `keys[n] === key`. */
  readonly keys: Int32Array
  readonly key: number
  /** How many pages the thread holds. */
  readonly pages: number
  /** Without one, the thread takes its stack from its heap, at its first `alloca`. */
  readonly stack?: Stack
  /** Called as the thread starts to run, and as it stops. */
  enter?(): void
  leave?(): void
  /** Gives everything back. It does no I/O, and cannot fail. */
  dispose(): void
}

/** A region at the lowest addresses that is never paged, and is protected byte by byte. */
export interface Kernel {
  readonly bytes: number
  readonly maxThreads: number
  /** The heap of `LIBREQ` requests. */
  readonly heap: MachineHeap
  covers(address: number): boolean
  /** Whether `pointer` starts a block that the kernel keeps for a thread. */
  isRecord(pointer: number): boolean
  /** The first address from `start` up to `end` that `thread` may not touch, if there is one in this region. */
  firstForbidden(thread: number, start: number, end: number): number | undefined
}
