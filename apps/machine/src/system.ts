/** The parts from which a preset puts a system together, as the rest of the machine sees them. */
import type { Block, Memory, Scheme } from '@mem/allocator'
import type { EvictionPolicy, SwapStore } from '@mem/pager'
import type { Kernel } from './kernel.ts'
import type { FrameInfo, Geometry, MachineStats, PageInfo, PageTables, SwapExtent } from './views.ts'

export interface Preset {
  readonly name: string
  readonly summary: string
  /** The defaults. A preset that has no `swap` or no `eviction` here refuses that option, for the reason given. */
  readonly memory: number
  readonly scheme: Scheme
  readonly swap: number | Refusal
  readonly eviction: EvictionPolicy | Refusal
  build(settings: Settings): System
}

export interface Refusal {
  readonly because: string
}

/** The options, checked and completed. */
export interface Settings {
  readonly preset: string
  /** A whole number of pages, in bytes. */
  readonly memory: number
  readonly scheme: Scheme
  readonly swap: SwapStore | undefined
  readonly eviction: EvictionPolicy | undefined
  /** Told of each page that moves. `owner` is the label of the page's space. */
  readonly onMove: (type: 'fault' | 'swapIn' | 'swapOut', owner: number, page: number, frame: number) => void
}

export interface System {
  readonly hardware: Hardware
  readonly tenancy: Tenancy
  readonly shared: Arena
  readonly kernel?: Kernel
}

/** Physical memory, and swap if there is any. */
export interface Hardware {
  readonly bytes: Uint8Array
  readonly geometry: Pick<Geometry, 'placement' | 'userFrames' | 'swapSlots' | 'sharedPages'>
  /** The addresses that anyone may touch at any time, and the memory through which to do it outside a thread. */
  readonly common: { readonly memory: Memory; readonly start: number; readonly end: number }
  /** Both take the private pages of all threads. */
  frames(pages: PageInfo[]): FrameInfo[]
  extents(pages: PageInfo[]): SwapExtent[]
  traffic(): Pick<MachineStats, 'faults' | 'swapIns' | 'swapOuts'>
  check(): void
  close(): void
}

/** How threads hold memory. */
export interface Tenancy {
  /** The most pages that one thread can hold. */
  readonly threadPages: number
  readonly heldPages: number
  admit(thread: number): Tenant
  /** A thread that holds `address`, or -1. */
  holderOf(address: number): number
  /** The private pages of all threads. */
  pages(): PageInfo[]
  pageTables?(): PageTables | undefined
  check(): void
}

/** One thread's memory. */
export interface Tenant {
  readonly heap: Arena
  readonly pages: number
  /** The thread may touch page `n` of `memory` when `access[n] === key`. */
  readonly memory: Memory
  readonly access: Int32Array
  readonly key: number
  /** Called as the thread starts to run, and as it stops. */
  enter?(): void
  leave?(): void
  /** Gives everything back. It does no I/O, and cannot fail. */
  dispose(): void
}

/** A heap as the machine uses it. Pointers that come in are never `NULL`, and `holds` has passed them. */
export interface Arena {
  readonly liveBlocks: number
  /** Whether an address lies in this arena's memory. */
  holds(address: number): boolean
  malloc(bytes: number): number
  calloc(count: number, bytes: number): number
  alignedAlloc(alignment: number, bytes: number): number
  realloc(pointer: number, bytes: number): number
  free(pointer: number): void
  usableSize(pointer: number): number
  /** These two move no page. */
  blocks(): Block[]
  check(): void
}
