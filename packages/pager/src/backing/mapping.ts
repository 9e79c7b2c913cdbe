/** A file as the backing of one space: page n is at n pages into the file. */
import { storeFailure } from '../errors.ts'
import type { Frames } from '../frames.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import { NONE, type PageTable } from '../page-table.ts'
import type { MappableStore } from '../store.ts'
import type { Backing, Buffers } from './backing.ts'
import { Channel } from './channel.ts'
import { Streams } from './streams.ts'

export class Mapping implements Backing {
  readonly takesRoom = false
  private readonly channel: Channel
  private readonly streams: Streams

  constructor(
    readonly store: MappableStore,
    private readonly settings: Settings,
    private readonly frames: Frames,
    private readonly monitor: Monitor,
  ) {
    const has = (page: number): boolean => page * settings.pageSize < store.size
    this.channel = new Channel(store, 'the mapped file', has, settings, monitor)
    this.streams = new Streams(settings.writeCluster)
  }

  isBlank(): boolean {
    return false
  }

  fetch(_table: PageTable, page: number, into: Buffers, at: number): void {
    this.channel.read(page, into.bytes, at)
  }

  clean(frame: number): boolean {
    const page = this.frames.pages[frame]
    const stream = this.streams.at(page)
    this.streams.record(stream, page, this.writeFrom(frame, this.streams.appetite(stream)))
    return true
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
      throw storeFailure('flush the mapped file', error)
    }
  }

  private isDirty(table: PageTable, page: number): boolean {
    const frame = table.frameOf(page)
    return frame !== NONE && this.frames.dirty[frame] === 1
  }

  /** Writes a dirty frame and up to `most` in all of the dirty pages that follow its own. Returns how many. */
  private writeFrom(first: number, most: number): number {
    const { frames } = this
    const table = frames.tableOf(first)
    const page = frames.pages[first]
    const run = [first]
    while (run.length < most && this.isDirty(table, page + run.length)) run.push(table.frameOf(page + run.length))
    this.channel.writeFrames(page, frames, run)
    for (const frame of run) {
      // A pinned page can change unseen, so it stays dirty.
      if (frames.pins[frame] === 0) frames.markClean(frame)
      this.monitor.swapOut(table, frames.pages[frame], frame)
    }
    return run.length
  }
}
