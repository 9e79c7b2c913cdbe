import type { Block } from '@mem/allocator'
import { describe, invariant, MachineError, refuseArgument } from '../errors.ts'
import type { MachineHeap } from '../heap.ts'
import { NONE, pageOf } from '../pages.ts'
import type { System } from '../presets/preset.ts'
import type { Ram } from '../ram.ts'
import type { Status } from '../status.ts'
import type { ThreadRecord, ThreadTable } from '../threads.ts'
import type { FrameInfo, MachineStats, PageInfo, PageTables, SwapExtent, ThreadInfo } from './types.ts'

/** Taking a snapshot moves no page, and counts in no statistic. */
export interface Snapshots {
  stats(): MachineStats
  /** The threads that are alive. */
  threads(): ThreadInfo[]
  /** All of physical memory, in order. */
  frames(): FrameInfo[]
  /** The private pages of one thread, or of all. On `posix`, every page is every thread's. */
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

export function snapshots(system: System, threads: ThreadTable, status: Status): Snapshots {
  const { ram, sharedHeap, kernel } = system
  const pages = () => system.pages(threads.contexts())

  function recordOf(call: string, id: number): ThreadRecord {
    const record = typeof id === 'number' ? threads.records.get(id) : undefined
    return record ?? refuseArgument(`${call}: no thread with the id ${describe(id)} is alive`)
  }

  function whileOpen<A extends unknown[], T>(snapshot: (...parameters: A) => T): (...parameters: A) => T {
    return (...parameters) => {
      status.checkOpen()
      return snapshot(...parameters)
    }
  }

  return {
    stats() {
      const { faults = 0, swapIns = 0, swapOuts = 0, heldPages = 0 } = ram.pager?.stats() ?? {}
      const contexts = threads.contexts()
      return {
        faults,
        swapIns,
        swapOuts,
        switches: threads.switches,
        segfaults: threads.segfaults,
        threads: threads.records.size,
        liveBlocks: contexts.reduce((sum, { heap }) => sum + heap.liveBlocks, sharedHeap.liveBlocks),
        heldPages: system.createContext ? contexts.reduce((sum, { pages }) => sum + pages, 0) : heldPages,
        kernelBytes: kernel ? liveBytes(kernel.heap) : 0,
        sharedBytes: system.createContext ? liveBytes(sharedHeap) : 0,
      }
    },

    threads: whileOpen(() =>
      threads.records.values().map(({ thread: { id, name }, context }) => {
        return { id, name, pages: context?.pages ?? 0, liveBlocks: context?.heap.liveBlocks ?? 0 }
      }),
    ),

    frames: whileOpen(() => framesOf(ram, pages())),
    swapExtents: whileOpen(() => extentsOf(ram, pages())),

    pages: whileOpen((thread?: number) => {
      if (thread === undefined) return pages()
      const { id } = recordOf('pages', thread).thread
      return pages().filter(({ owner }) => owner === id || owner === NONE)
    }),

    pageTables: whileOpen(() => {
      if (system.pageTables) return system.pageTables(threads.contexts())
      throw new MachineError('UNSUPPORTED', 'pageTables: only paged keeps these tables. Try pages()')
    }),

    blocks: whileOpen((thread?: number) =>
      (thread === undefined
        ? threads.callersHeap('blocks')
        : (recordOf('blocks', thread).context?.heap ?? sharedHeap)
      ).blocks(),
    ),

    peek: whileOpen((address: number, length: number) => {
      const size = ram.bytes.length
      const whole = Number.isInteger(address) && Number.isInteger(length)
      if (whole && address >= 0 && length >= 0 && address + length <= size) {
        return ram.bytes.slice(address, address + length)
      }
      return refuseArgument(
        `peek: ${describe(length)} bytes at ${describe(address)} are not within a memory of ${size}`,
      )
    }),

    check: whileOpen(() => {
      checkHeap(sharedHeap, 'the shared heap')
      if (kernel) checkHeap(kernel.heap, "the kernel's heap")
      for (const { owner, heap } of threads.contexts()) checkHeap(heap, `the heap of thread ${owner}`)
      system.check(threads.contexts())
      ram.pager?.check()
    }),
  }
}

function framesOf({ bytes, geometry, sharedSpace }: Ram, pages: PageInfo[]): FrameInfo[] {
  const length = pageOf(bytes.length)
  const firstShared = length - geometry.sharedPages
  const frames = Array.from({ length }, (_, frame): FrameInfo => {
    const use = frame < firstShared - geometry.userFrames ? 'kernel' : frame < firstShared ? 'free' : 'shared'
    const page = use === 'shared' ? pageOf(sharedSpace.byteLength) - length + frame : NONE
    return { frame, use, owner: NONE, page, dirty: false }
  })
  for (const { frame, owner, page, dirty } of pages) {
    if (frame !== NONE) frames[frame] = { frame, use: owner === NONE ? 'shared' : 'private', owner, page, dirty }
  }
  return frames
}

function extentsOf({ pager }: Ram, pages: PageInfo[]): SwapExtent[] {
  const byOffset = new Map(pages.map((page) => [page.swapOffset, page]))
  return (pager?.extents() ?? []).map(({ offset, size }) => {
    const { owner = NONE, page = NONE } = byOffset.get(offset) ?? {}
    return { offset, size, owner, page }
  })
}

function checkHeap(heap: MachineHeap, name: string): void {
  heap.check()
  invariant(liveBlocks(heap).length === heap.liveBlocks, `${name} has lost or gained a block`)
}

function liveBlocks(heap: MachineHeap): Block[] {
  return heap.blocks().filter(({ free }) => !free)
}

function liveBytes(heap: MachineHeap): number {
  return heap.liveBlocks === 0 ? 0 : liveBlocks(heap).reduce((sum, { usableSize }) => sum + usableSize, 0)
}
