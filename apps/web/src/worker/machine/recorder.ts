/**
 * Watches a machine run. Time is counted in events: allocations, frees, faults, switches, and a program's writes.
 *
 * Every switch is kept. The state of memory is kept every `stride` events, and the stride doubles whenever there are
 * too many such moments, so a run of any length takes bounded room and any moment is found at once.
 *
 * The recording is sent to the page as it grows. A program may spin for ever without an event, and then nothing but the
 * end of this worker stops it.
 */
import type { Geometry, Machine, MachineEvent } from '@mem/machine'
import { capture, type Moment, type ProgramState } from './moment.ts'

const MOST_MOMENTS = 600
/** Of page tables, in all moments together. Large moments take long to capture, so there are fewer of them. */
const MOST_ROWS = 1_500_000
const REPORT_MS = 150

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
  geometry: Geometry
  events: number
  stride: number
  /** The time of each moment. */
  times: number[]
  threads: ThreadHistory[]
  /** From `switchTimes[i]` on, the thread `switchThreads[i]` ran. */
  switchTimes: number[]
  switchThreads: number[]
}

/** The history so far, and those of its moments that have not been sent. */
export interface Progress {
  history: History
  moments: Moment[]
}

interface RecorderOptions {
  /** The name of a thread, where it is not the machine's. */
  nameOf?: (id: number) => string | undefined
  program?: ProgramState
}

export class Recorder {
  time = 0
  readonly threads = new Map<number, ThreadHistory>()
  private moments: Moment[] = []
  private stride = 1
  private running = -1
  private last?: Moment
  private sentUntil = -1
  private due = 0
  private stopped = false
  private readonly switchTimes: number[] = []
  private readonly switchThreads: number[] = []

  constructor(
    private readonly machine: Machine,
    private readonly report: (progress: Progress) => void,
    private readonly options: RecorderOptions = {},
  ) {
    this.moments.push(this.capture())
    this.send()
    machine.observe((event) => this.note(event))
  }

  /** Counts an event that the machine does not know of. */
  tick(): void {
    if (this.stopped) return
    this.time++
    this.sample()
  }

  /** Keeps the present as the last moment, and heeds no more events. */
  stop(): void {
    if (this.stopped) return
    this.stopped = true
    this.time++
    this.last = this.capture()
  }

  finish(): void {
    const { moments, last } = this
    if (last !== undefined && last.time > (moments.at(-1)?.time ?? 0)) moments.push(last)
    this.send()
  }

  private note(event: MachineEvent): void {
    const { type, thread } = event
    // They are parts of a fault or a switch.
    if (type === 'swapIn' || type === 'swapOut' || this.stopped) return
    this.time++
    if (type === 'switch' || this.running < 0) {
      this.running = thread
      this.switchTimes.push(this.time)
      this.switchThreads.push(thread)
    }
    // A fault on a page that no thread owns is the running thread's.
    const history = this.historyOf(thread < 0 ? this.running : thread)
    if (event.type === 'fault') {
      const index = Math.floor(this.time / this.stride)
      history.faults[index] = (history.faults[index] ?? 0) + 1
      if (thread < 0) this.options.program?.lastFaults.set(event.page, history.id)
    } else if (type === 'end') {
      history.ended = this.time
      // Any thread may be the last, and a scenario closes its machine before anything else can look.
      this.last = this.capture()
    }
    this.sample()
  }

  private sample(): void {
    const { time } = this
    if (time % this.stride !== 0) return
    const moment = this.capture()
    const kept = this.moments.push(moment)
    if (kept > Math.min(MOST_MOMENTS, MOST_ROWS / moment.pageTable.page.length)) this.thin()
    // The powers of two, so that the page has most of a run that falls silent before a report is due.
    if (performance.now() >= this.due || (time & (time - 1)) === 0) this.send()
  }

  private send(): void {
    const { time, stride, switchTimes, switchThreads, moments } = this
    const { geometry } = this.machine
    const [times, threads] = [moments.map((moment) => moment.time), [...this.threads.values()]]
    this.report({
      history: { geometry, events: time, stride, times, threads, switchTimes, switchThreads },
      moments: moments.filter((moment) => moment.time > this.sentUntil),
    })
    this.sentUntil = times[times.length - 1]
    this.due = performance.now() + REPORT_MS
  }

  private historyOf(id: number): ThreadHistory {
    let history = this.threads.get(id)
    if (history === undefined) {
      const name = this.options.nameOf?.(id) ?? this.machine.threads().find((thread) => thread.id === id)?.name
      history = { id, name: name ?? `thread ${id}`, born: this.time, ended: Number.POSITIVE_INFINITY, faults: [] }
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
    return capture(this.machine, this.time, this.running, this.options.program)
  }
}
