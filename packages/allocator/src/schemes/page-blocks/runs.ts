/**
 * `pageBlocks` in a region that chooses the pages: each block is one run of them. A freed block is marked so and
 * goes back whole, since the next heap to need it may be another.
 */
import { alignUp } from '../../align.ts'
import { invariant } from '../../errors.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import type { Allocator } from '../../scheme.ts'
import { blockOf, NONE } from '../parts/layout.ts'
import { UndoLog } from '../parts/undo-log.ts'
import type { PageLayout } from './layout.ts'

export class Runs implements Allocator {
  /** Where each live block starts and stops, by its pointer. */
  private readonly live = new Map<number, { start: number; stop: number }>()
  private readonly log: UndoLog
  private held = 0
  /** The most that has been held at once. The addresses say nothing, being shared. */
  footprint = 0

  constructor(
    private readonly region: Region,
    private readonly layout: PageLayout,
  ) {
    this.log = new UndoLog(region)
  }

  allocate(bytes: number, alignment: number): number {
    const { region, layout, log } = this
    log.begin()
    const size = alignUp(alignUp(layout.longestHeader, alignment) + bytes, region.pageSize)
    const start = region.acquireRun?.(size) ?? NONE
    if (start < 0) return NULL
    log.acquired(start, start + size)
    this.mark(start, start + size, false)
    const pointer = layout.place(start, bytes, alignment)
    this.live.set(pointer, { start, stop: start + size })
    this.held += size
    this.footprint = Math.max(this.footprint, this.held)
    return pointer
  }

  deallocate(pointer: number): boolean {
    this.log.begin()
    const run = this.live.get(pointer)
    if (run === undefined) return false
    const { start, stop } = run
    this.mark(start, stop, true)
    this.live.delete(pointer)
    this.held -= stop - start
    this.region.release?.(start, stop - start)
    return true
  }

  sizeOf(pointer: number): number {
    const run = this.live.get(pointer)
    return run === undefined ? -1 : run.stop - pointer
  }

  /** A run keeps its length, so a block stays only if it still reaches its last page. */
  resize(pointer: number, bytes: number): boolean {
    return this.layout.stopOf(pointer, bytes) === this.live.get(pointer)?.stop
  }

  blocks(): Block[] {
    this.log.begin()
    const blocks = [...this.live].map(([pointer, { start, stop }]) =>
      blockOf(this.layout, start, stop - start, pointer),
    )
    return blocks.sort((a, b) => a.address - b.address)
  }

  check(): void {
    const memory = this.log.begin()
    for (const { start, stop } of this.live.values()) {
      invariant(this.layout.matches(memory, start, stop - start, false, NONE), 'a header has been overwritten', start)
    }
  }

  private mark(start: number, stop: number, free: boolean): void {
    const { log } = this
    try {
      this.layout.write(log, start, stop - start, free, NONE)
    } catch (error) {
      log.abort()
      throw error
    }
    log.commit()
  }
}
