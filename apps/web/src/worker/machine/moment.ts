/** What is kept of a machine at one time. */
import type { Machine, MachineStats, PageInfo } from '@mem/machine'
import type { Thread, ThreadState } from '@mem/threads'
import { FREE, KERNEL, SHARED } from '../../machine/owners.ts'

const USES = { free: FREE, kernel: KERNEL, shared: SHARED }
/** For each thread. */
const MOST_HOLDS = 50

/** The running thread's pages, a column for each field. */
export interface PageTable {
  page: Uint32Array
  /** -1 where there is none. */
  frame: Int32Array
  slot: Int32Array
  dirty: Uint8Array
  protected: Uint8Array
}

/** Locks are named as in a deadlock report: `mutex "fork1"`. */
export interface ThreadStatus {
  id: number
  state: ThreadState
  holds: string[]
  waitsFor: string | undefined
  /** The threads that hold what it waits for, or the one that it joins. */
  blockers: number[]
}

export interface Moment {
  time: number
  running: number
  /** The owner of each frame, and of each slot: a thread's id, `FREE`, `KERNEL` or `SHARED`. */
  frames: Int32Array
  slots: Int32Array
  /** The page in each frame, or -1. */
  framePages: Int32Array
  pageTable: PageTable
  stats: MachineStats
  /** Those of a program that are alive. */
  threads: ThreadStatus[]
}

/** What a program's run knows beyond its machine. */
export interface ProgramState {
  threads: Set<Thread>
  /** By page that no thread owns, the thread that last faulted on it. It stands in for the owner. */
  lastFaults: Map<number, number>
}

export function capture(machine: Machine, time: number, running: number, program?: ProgramState): Moment {
  const { pageSize, swapSlots } = machine.geometry
  const sharer = (page: number): number => program?.lastFaults.get(page) ?? SHARED
  const infos = machine.frames()
  const [frames, framePages] = [new Int32Array(infos.length), new Int32Array(infos.length)]
  infos.forEach(({ use, owner, page }, frame) => {
    frames[frame] = use === 'private' ? owner : use === 'shared' ? sharer(page) : USES[use]
    framePages[frame] = page
  })
  const slots = new Int32Array(swapSlots).fill(FREE)
  for (const { offset, size, owner, page } of machine.swapExtents()) {
    slots.fill(owner < 0 ? sharer(page) : owner, offset / pageSize, (offset + size) / pageSize)
  }
  const alive = machine.threads().some(({ id }) => id === running)
  const pageTable = tabulate(alive ? machine.pages(running) : [], pageSize)
  const threads = [...(program?.threads ?? [])].map(statusOf)
  return { time, running, frames, slots, framePages, pageTable, stats: machine.stats(), threads }
}

function statusOf(thread: Thread): ThreadStatus {
  const { holds, waitsFor, blockers } = thread.inspect()
  const { id, state } = thread
  return { id, state, holds: holds.slice(0, MOST_HOLDS), waitsFor, blockers: blockers.map((blocker) => blocker.id) }
}

function tabulate(pages: PageInfo[], pageSize: number): PageTable {
  const { length } = pages
  const table: PageTable = {
    page: new Uint32Array(length),
    frame: new Int32Array(length),
    slot: new Int32Array(length),
    dirty: new Uint8Array(length),
    protected: new Uint8Array(length),
  }
  pages.forEach((info, row) => {
    table.page[row] = info.page
    table.frame[row] = info.frame
    table.slot[row] = info.swapOffset < 0 ? -1 : info.swapOffset / pageSize
    table.dirty[row] = Number(info.dirty)
    table.protected[row] = Number(info.protected)
  })
  return table
}
