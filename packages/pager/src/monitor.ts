/** Counts what the pager does, tells the hooks, and keeps foreign code from using a pager that is half way through. */
import { PagerError } from './errors.ts'
import type { PagerOptions } from './options.ts'
import type { PageTable } from './page-table.ts'

export class Monitor {
  faults = 0
  swapIns = 0
  swapOuts = 0
  evictions = 0
  zeroEvictions = 0
  reads = 0
  writes = 0
  private busy = false
  private failure: { error: unknown } | undefined = undefined
  private readonly onMove: PagerOptions['onMove']
  private readonly onFrameChange: PagerOptions['onFrameChange']

  constructor({ onMove, onFrameChange }: PagerOptions) {
    this.onMove = onMove && this.deferringErrors(onMove)
    this.onFrameChange = onFrameChange && this.deferringErrors(onFrameChange)
  }

  fault(table: PageTable, page: number, frame: number): void {
    this.faults++
    this.onMove?.('fault', table.owner, page, frame)
  }

  swapIn(table: PageTable, page: number, frame: number): void {
    this.swapIns++
    this.onMove?.('swapIn', table.owner, page, frame)
  }

  swapOut(table: PageTable, page: number, frame: number): void {
    this.swapOuts++
    this.onMove?.('swapOut', table.owner, page, frame)
  }

  frameChange(frame: number, owner: number, page: number): void {
    this.onFrameChange?.(frame, owner, page)
  }

  checkIdle(): void {
    if (this.busy) throw new PagerError('BUSY', 'a hook, a policy or a store may not use the pager that calls it')
  }

  /** Runs work that moves pages. What a hook throws meanwhile is thrown at the end, when all is in order again. */
  exclusively<T>(work: () => T): T {
    let result: T
    this.enter()
    try {
      result = work()
    } finally {
      this.leave()
    }
    this.rethrow()
    return result
  }

  enter(): void {
    this.checkIdle()
    this.busy = true
    this.failure = undefined
  }

  leave(): void {
    this.busy = false
  }

  rethrow(): void {
    if (this.failure) throw this.failure.error
  }

  private deferringErrors<A extends unknown[]>(hook: (...parameters: A) => void): (...parameters: A) => void {
    return (...parameters) => {
      try {
        hook(...parameters)
      } catch (error) {
        this.failure ??= { error }
      }
    }
  }
}
