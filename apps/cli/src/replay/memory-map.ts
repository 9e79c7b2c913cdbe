/** A text map of who holds memory and swap, taken when the traces have about the most bytes live. */
import type { Replay } from '@mem/harness'
import type { Machine } from '@mem/machine'
import { currentThread } from '@mem/threads'
import { colors } from '../output/colors.ts'
import { bytes } from '../output/units.ts'

const COLUMNS = 64
const CELLS = 2 * COLUMNS
/** A snapshot costs time in proportion to memory, so the next one waits for this much growth. */
const GROWTH = 1.03
const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ'
const PALETTE = [colors.cyan, colors.yellow, colors.magenta, colors.green, colors.blue, colors.red]
const MARKS = { free: colors.dim('.'), shared: '+', kernel: '#' }
const OTHER_THREAD = '*'

/** The letter of a trace's thread. */
export function markOf(index: number): string {
  return index < LETTERS.length ? PALETTE[index % PALETTE.length](LETTERS[index]) : OTHER_THREAD
}

/** A run of pages, and the mark of its holder. */
interface Holding {
  start: number
  pages: number
  mark: string
}

export class MemoryMap {
  /** By thread id. */
  private readonly marks = new Map<number, string>()
  /** By trace: what its thread holds, which is nothing once it has ended. */
  private readonly live: number[] = []
  private liveBytes = 0
  private snapshot = { liveBytes: -1, memory: [] as Holding[], swap: [] as Holding[] }

  constructor(private readonly machine: Machine) {}

  /** Call it in the thread of trace `index`, after each slice. */
  consider(index: number, replay: Replay): void {
    this.marks.set(currentThread().id, markOf(index))
    this.setLive(index, replay.liveBytes)
    if (this.liveBytes > this.snapshot.liveBytes * GROWTH) this.take()
    if (replay.done) this.setLive(index, 0)
  }

  draw(): string {
    const { memory, swap, pageSize } = this.machine.geometry
    const lines = [
      ...strip('memory', this.snapshot.memory, Math.ceil(memory / pageSize)),
      ...strip('swap', this.snapshot.swap, Math.ceil(swap / pageSize)),
    ]
    const legend = Object.entries(MARKS).filter(([, mark]) => lines.some((line) => line.includes(mark)))
    const key = ['letters are threads', ...legend.map(([use, mark]) => `${mark} ${use}`)].join(', ')
    return [`Who holds what near the peak, with ${bytes(this.snapshot.liveBytes)} live (${key}):`, ...lines].join('\n')
  }

  private setLive(index: number, liveBytes: number): void {
    this.liveBytes += liveBytes - (this.live[index] ?? 0)
    this.live[index] = liveBytes
  }

  private take(): void {
    const { machine } = this
    const { pageSize } = machine.geometry
    const threadMark = (owner: number): string => this.marks.get(owner) ?? OTHER_THREAD
    const memory = machine.frames().flatMap(({ frame, use, owner }) => {
      return use === 'free' ? [] : { start: frame, pages: 1, mark: use === 'private' ? threadMark(owner) : MARKS[use] }
    })
    const swap = machine.swapExtents().map(({ offset, size, owner }) => {
      return { start: offset / pageSize, pages: size / pageSize, mark: owner < 0 ? MARKS.shared : threadMark(owner) }
    })
    this.snapshot = { liveBytes: this.liveBytes, memory, swap }
  }
}

/** Lines of cells for `pages` pages. A cell shows whoever holds most of it, and is free only if all of it is. */
function strip(label: string, holdings: Holding[], pages: number): string[] {
  const cells = Array.from({ length: Math.min(CELLS, pages) }, () => new Map<string, number>())
  for (const holding of holdings) {
    for (let page = holding.start; page < holding.start + holding.pages; page++) {
      const cell = cells[Math.floor((page * cells.length) / pages)]
      cell.set(holding.mark, (cell.get(holding.mark) ?? 0) + 1)
    }
  }
  const marks = cells.map((cell) => [...cell].sort((a, b) => b[1] - a[1])[0]?.[0] ?? MARKS.free)
  return Array.from({ length: Math.ceil(marks.length / COLUMNS) }, (_, row) => {
    return (row === 0 ? label : '').padEnd('memory  '.length) + marks.slice(row * COLUMNS, (row + 1) * COLUMNS).join('')
  })
}
