/**
 * Watches a machine run. Time is counted in events: allocations, frees, faults and switches.
 *
 * Every switch is kept. The state of memory is kept every `stride` events, and the stride doubles whenever there are
 * too many such moments, so a run of any length takes bounded room and any moment is found at once.
 */
import type { Machine, MachineEvent, MachineStats, PageInfo } from '@mem/machine'
import { FREE, KERNEL, SHARED } from '../../machine/owners.ts'

const MOST_MOMENTS = 600
const USES = { free: FREE, kernel: KERNEL, shared: SHARED }

/** The running thread's pages, a column for each field. */
export interface PageTable {
  page: Uint32Array
  /** -1 where there is none. */
  frame: Int32Array
  slot: Int32Array
  dirty: Uint8Array
  protected: Uint8Array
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
}

export interface ThreadHistory {
  id: number
  name: string
  born: number
  /** The time of its end. */
  ended: number
  /** How many faults it took in each stride. */
  faults: number[]
}

export interface History {
  events: number
  stride: number
  /** The time of each moment. */
  times: number[]
  threads: ThreadHistory[]
  /** From `switchTimes[i]` on, the thread `switchThreads[i]` ran. */
  switchTimes: number[]
  switchThreads: number[]
}

export class Recorder {
  moments: Moment[] = []
  time = 0
  private stride = 1
  private running = -1
  private last?: Moment
  private readonly threads = new Map<number, ThreadHistory>()
  private readonly switchTimes: number[] = []
  private readonly switchThreads: number[] = []

  constructor(
    readonly machine: Machine,
    private readonly onMoment: (time: number) => void,
  ) {
    this.moments.push(this.capture())
    machine.observe((event) => this.note(event))
  }

  finish(): History {
    const { time, moments, last } = this
    if (last !== undefined && last.time > (moments.at(-1)?.time ?? 0)) moments.push(last)
    const { stride, switchTimes, switchThreads } = this
    const threads = [...this.threads.values()]
    return { events: time, stride, times: moments.map((moment) => moment.time), threads, switchTimes, switchThreads }
  }

  private note({ type, thread }: MachineEvent): void {
    // They are parts of a fault or a switch.
    if (type === 'swapIn' || type === 'swapOut') return
    this.time++
    if (type === 'switch' || this.running < 0) {
      this.running = thread
      this.switchTimes.push(this.time)
      this.switchThreads.push(thread)
    }
    // A fault on a page that no thread owns is the running thread's.
    const history = this.historyOf(thread < 0 ? this.running : thread)
    if (type === 'fault') {
      const index = Math.floor(this.time / this.stride)
      history.faults[index] = (history.faults[index] ?? 0) + 1
    } else if (type === 'end') {
      history.ended = this.time
      // Any thread may be the last, and a scenario closes its machine before anything else can look.
      this.last = this.capture()
    }
    if (this.time % this.stride !== 0) return
    this.moments.push(this.capture())
    if (this.moments.length > MOST_MOMENTS) this.thin()
    this.onMoment(this.time)
  }

  private historyOf(id: number): ThreadHistory {
    let history = this.threads.get(id)
    if (history === undefined) {
      const name = this.machine.threads().find((thread) => thread.id === id)?.name ?? `thread ${id}`
      history = { id, name, born: this.time, ended: Number.POSITIVE_INFINITY, faults: [] }
      this.threads.set(id, history)
    }
    return history
  }

  private thin(): void {
    this.stride *= 2
    this.moments = this.moments.filter(({ time }) => time % this.stride === 0)
    for (const history of this.threads.values()) {
      const { faults } = history
      const length = Math.ceil(faults.length / 2)
      history.faults = Array.from({ length }, (_, index) => (faults[2 * index] ?? 0) + (faults[2 * index + 1] ?? 0))
    }
  }

  private capture(): Moment {
    const { machine, time, running } = this
    const { pageSize, swapSlots } = machine.geometry
    const infos = machine.frames()
    const [frames, framePages] = [new Int32Array(infos.length), new Int32Array(infos.length)]
    infos.forEach(({ use, owner, page }, frame) => {
      frames[frame] = use === 'private' ? owner : USES[use]
      framePages[frame] = page
    })
    const slots = new Int32Array(swapSlots).fill(FREE)
    for (const { offset, size, owner } of machine.swapExtents()) {
      slots.fill(owner < 0 ? SHARED : owner, offset / pageSize, (offset + size) / pageSize)
    }
    const alive = machine.threads().some(({ id }) => id === running)
    const pageTable = tabulate(alive ? machine.pages(running) : [], pageSize)
    return { time, running, frames, slots, framePages, pageTable, stats: machine.stats() }
  }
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
