/**
 * Makes a change to headers all or nothing, over memory that can throw.
 *
 *   begin → read → acquire → write … ─┬─ commit
 *                                     └─ abort: the old bytes return, then the new pages go back
 *
 * If the memory fails the undoing too, the next `begin` finishes it. Callers write over a payload last, so that it
 * is restored first, while its page is still resident.
 */
import { FlatMemory, type Memory } from '../../memory.ts'
import type { Region } from '../../region.ts'
import { isPaged, releaseUnused } from './pages.ts'

export type Width = 1 | 2 | 4

export class UndoLog {
  /** The region's memory, as of the last `begin` or `acquire`. */
  memory: Memory
  /** A flat buffer never throws, so nothing is recorded for it. */
  readonly fallible: boolean
  /** Address, width and old value of each write. The array is reused, so `length` says how much of it counts. */
  private readonly entries: number[] = []
  private length = 0
  /** The range in which an abort gives pages back. */
  private acquiredFrom = 0
  private acquiredTo = 0
  private unfinished = false

  constructor(private readonly region: Region) {
    this.memory = region.memory
    this.fallible = this.memory.constructor !== FlatMemory || isPaged(region)
  }

  /** Comes before any header is read. */
  begin(): Memory {
    this.memory = this.region.memory
    if (this.unfinished) this.undo()
    return this.memory
  }

  /** Backs `from`…`to`, which lies in `low`…`high`: a range whose whole pages the heap does not hold. */
  acquire(from: number, to: number, low: number, high: number): boolean {
    const { region } = this
    if (!region.acquire(from, to - from)) return false
    this.acquired(Math.max(low, from - region.pageSize + 1), Math.min(high, to + region.pageSize - 1))
    return true
  }

  /** Notes that the whole pages in `from`…`to` were acquired for this change. */
  acquired(from: number, to: number): void {
    this.memory = this.region.memory
    this.acquiredFrom = from
    this.acquiredTo = to
  }

  writeWord(address: number, value: number): void {
    if (this.fallible) this.record(address, 4)
    this.memory.setUint32(address, value, true)
  }

  write(address: number, width: Width, value: number): void {
    if (this.fallible) this.record(address, width)
    store(this.memory, address, width, value)
  }

  commit(): void {
    this.length = 0
    this.acquiredTo = 0
  }

  abort(): void {
    this.unfinished = true
    try {
      this.undo()
    } catch {
      // The memory is still failing. The caller is about to hear of that.
    }
  }

  private record(address: number, width: Width): void {
    const old = load(this.memory, address, width)
    this.entries[this.length++] = address
    this.entries[this.length++] = width
    this.entries[this.length++] = old
  }

  private undo(): void {
    const { entries, acquiredFrom, acquiredTo } = this
    for (; this.length > 0; this.length -= 3) {
      const [address, width, old] = entries.slice(this.length - 3, this.length) as [number, Width, number]
      // The write that failed needs no undoing, and on a full disk it would fail again, for good.
      if (load(this.memory, address, width) !== old) store(this.memory, address, width, old)
    }
    this.unfinished = false
    this.commit()
    releaseUnused(this.region, acquiredFrom, acquiredTo, acquiredFrom, acquiredTo)
  }
}

function load(memory: Memory, address: number, width: Width): number {
  if (width === 4) return memory.getUint32(address, true)
  return width === 2 ? memory.getUint16(address, true) : memory.getUint8(address)
}

function store(memory: Memory, address: number, width: Width, value: number): void {
  if (width === 4) memory.setUint32(address, value, true)
  else if (width === 2) memory.setUint16(address, value, true)
  else memory.setUint8(address, value)
}
