/**
 * A file as the backing of one space: page n is at n pages into the file.
 *
 * When a flush fails, the system may drop all that it was given since the last one, and Linux then lets the next
 * succeed. So those pages are written again if they are still in memory. If one is not, no flush may return again.
 */
import { SwapError, storeFailure } from '../errors.ts'
import type { Frames } from '../frames.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE, type PageTable } from '../page-table.ts'
import type { MappableStore } from '../store.ts'
import type { Backing, Buffers } from './backing.ts'
import { Device } from './device.ts'
import { Streams } from './streams.ts'

export class Mapping implements Backing {
  readonly takesRoom = false
  /** Set once a write may be lost for good. */
  loss: SwapError | undefined = undefined
  private readonly device: Device
  private readonly streams: Streams
  /** Of the pages that were written since the last flush: those in memory, and whether there are others. */
  private readonly unflushed = new Set<number>()
  private evictedUnflushed = false

  constructor(
    readonly store: MappableStore,
    private readonly settings: Settings,
    private readonly frames: Frames,
    private readonly monitor: Monitor,
  ) {
    const has = (page: number): boolean => page * settings.pageSize < store.size
    this.device = new Device(store, 'the mapped file', has, settings, monitor)
    this.streams = new Streams(settings.writeCluster)
  }

  fetch(page: number, _slot: number, into: Buffers, at: number): void {
    this.device.read(page, into, at)
  }

  clean(frame: number): boolean {
    const page = this.frames.pages[frame]
    const stream = this.streams.at(page)
    this.streams.record(stream, page, this.writeFrom(frame, this.streams.appetite(stream)))
    return true
  }

  evicted(page: number): void {
    if (this.unflushed.delete(page)) this.evictedUnflushed = true
  }

  /** Writes every dirty page, then waits for the disk. */
  flush(table: PageTable): void {
    let next = 0
    table.visit((page) => {
      if (page >= next && this.isDirty(table, page)) {
        next = page + this.writeFrom(table.frameOf(page), this.settings.writeCluster)
      }
    })
    try {
      this.store.flush?.()
    } catch (error) {
      for (const page of this.unflushed) this.frames.markDirty(table.frameOf(page))
      const failure = storeFailure('flush the mapped file', error)
      if (!this.evictedUnflushed) throw failure
      const consequence = 'Writes since the last flush may be lost, as their pages had left memory'
      this.loss ??= new SwapError(failure.code, `${failure.message}. ${consequence}`, { cause: error })
    } finally {
      this.unflushed.clear()
      this.evictedUnflushed = false
    }
    if (this.loss) throw this.loss
  }

  /** Gives the file a new length, and forgets the pages that it loses. */
  resize(size: number): void {
    const { store, unflushed } = this
    const { pageSize } = this.settings
    const shrinks = size < store.size
    try {
      store.resize?.(size)
    } catch (error) {
      throw storeFailure(`resize the mapped file to ${size} bytes`, error)
    }
    if (!shrinks) return
    this.device.forget(Math.floor(size / pageSize), Number.POSITIVE_INFINITY)
    for (const page of unflushed) if (page * pageSize >= size) unflushed.delete(page)
  }

  private isDirty(table: PageTable, page: number): boolean {
    const frame = table.frameOf(page)
    return frame !== NONE && this.frames.dirty.has(frame)
  }

  /** Writes a dirty frame and up to `most` in all of the dirty pages that follow its own. Returns how many. */
  private writeFrom(first: number, most: number): number {
    const { frames } = this
    const table = frames.tableOf(first)
    const page = frames.pages[first]
    const batch = [first]
    while (batch.length < most && this.isDirty(table, page + batch.length)) {
      batch.push(table.frameOf(page + batch.length))
    }
    this.device.writeFrames(page, frames, batch)
    for (const frame of batch) {
      // A pinned page can change unseen, so it stays dirty.
      if (frames.pins[frame] === 0) frames.markClean(frame)
      this.unflushed.add(frames.pages[frame])
      this.monitor.swapOut(table, frames.pages[frame], frame)
    }
    return batch.length
  }
}
