/**
 * A device is a store seen as numbered pages. It finishes short transfers, turns failures into `SwapError`s, and
 * reads ahead.
 *
 * What is read ahead waits in windows outside the frames, and enters a frame only when its own fault comes. So the
 * eviction policy sees the same faults with read-ahead as without it.
 */
import { SwapError, show, storeFailure } from '../errors.ts'
import type { Frames } from '../frames.ts'
import type { Monitor } from '../monitor.ts'
import type { Settings } from '../options.ts'
import type { SwapStore } from '../store.ts'
import type { Buffers } from './backing.ts'
import { Streams } from './streams.ts'

const NO_BYTES = new Uint8Array(0)

/** Copies of the `count` pages from `first`. */
interface Window {
  readonly stream: number
  first: number
  count: number
  bytes: Uint8Array
  /** A view of each page, made once. */
  pages: Uint8Array[]
}

export class Device {
  private readonly pageSize: number
  private readonly streams: Streams
  /** Each stream that has read ahead has one. */
  private readonly windows: Window[] = []
  private gathered = NO_BYTES

  constructor(
    private readonly store: SwapStore,
    /** What messages call the store. */
    private readonly name: string,
    /** Whether the store has a page, and so may be asked for it. */
    private readonly has: (index: number) => boolean,
    settings: Settings,
    private readonly monitor: Monitor,
  ) {
    this.pageSize = settings.pageSize
    this.streams = new Streams(settings.readAhead)
  }

  /** Copies page `index` to the byte `at` of `into`. */
  read(index: number, into: Buffers, at: number): void {
    const { streams, windows, pageSize } = this
    for (let place = 0; place < windows.length; place++) {
      const window = windows[place]
      if (index < window.first || index >= window.first + window.count) continue
      into.bytes.set(window.pages[index - window.first], at)
      streams.touch(window.stream)
      return
    }
    const stream = streams.at(index)
    let count = 1
    for (const most = streams.appetite(stream); count < most && this.has(index + count); ) count++
    if (count === 1) this.transfer('read', index, new Uint8Array(into.buffer, into.byteOffset + at, pageSize))
    else into.bytes.set(this.fill(this.windowOf(stream), index, count), at)
    streams.record(stream, index, count)
  }

  write(index: number, from: Uint8Array): void {
    this.forget(index, from.length / this.pageSize)
    this.transfer('write', index, from)
  }

  /** Writes the frames in `batch` to the pages from `index` on, in one transfer. */
  writeFrames(index: number, frames: Frames, batch: readonly number[]): void {
    const size = batch.length * this.pageSize
    if (batch.every((frame, place) => frame === batch[0] + place)) {
      this.write(index, frames.bytesOf(batch[0], batch.length))
      return
    }
    if (this.gathered.length < size) this.gathered = new Uint8Array(size)
    for (let place = 0; place < batch.length; place++) {
      this.gathered.set(frames.bytesOf(batch[place]), place * this.pageSize)
    }
    this.write(index, this.gathered.subarray(0, size))
  }

  /** Drops what was read ahead of these pages. */
  forget(index: number, count: number): void {
    for (const window of this.windows) {
      if (index < window.first + window.count && window.first < index + count) {
        window.count = Math.max(0, index - window.first)
      }
    }
  }

  private windowOf(stream: number): Window {
    let window = this.windows.find((other) => other.stream === stream)
    if (window === undefined) {
      window = { stream, first: 0, count: 0, bytes: NO_BYTES, pages: [] }
      this.windows.push(window)
    }
    return window
  }

  /** Returns the first of the pages. */
  private fill(window: Window, first: number, count: number): Uint8Array {
    const { pageSize } = this
    window.count = 0
    if (window.pages.length < count) {
      const bytes = new Uint8Array(count * pageSize)
      window.bytes = bytes
      window.pages = Array.from({ length: count }, (_, page) => bytes.subarray(page * pageSize, (page + 1) * pageSize))
    }
    this.transfer('read', first, window.bytes.subarray(0, count * pageSize))
    window.first = first
    window.count = count
    return window.pages[0]
  }

  /** A mapped file may end within its last page, and the bytes past its end do not move. */
  private transfer(direction: 'read' | 'write', index: number, bytes: Uint8Array): void {
    const { store, monitor } = this
    const start = index * this.pageSize
    const length = Math.min(bytes.length, store.size - start)
    for (let done = 0; done < length; ) {
      const rest = done === 0 && length === bytes.length ? bytes : bytes.subarray(done, length)
      let moved: number
      try {
        if (direction === 'read') {
          monitor.reads++
          moved = store.read(start + done, rest)
        } else {
          monitor.writes++
          moved = store.write(start + done, rest)
        }
      } catch (error) {
        throw storeFailure(this.describe(direction, start + done, rest), error)
      }
      if (!(Number.isInteger(moved) && moved > 0 && moved <= rest.length)) {
        throw badCount(this.describe(direction, start + done, rest), direction, moved)
      }
      done += moved
    }
    if (direction === 'read' && length < bytes.length) bytes.fill(0, length)
  }

  private describe(direction: string, position: number, bytes: Uint8Array): string {
    return `${direction} ${bytes.length} bytes at ${position} of ${this.name}`
  }
}

function badCount(action: string, direction: string, moved: number): SwapError {
  if (moved !== 0) return new SwapError('IO', `cannot ${action}: the store says that it moved ${show(moved)}`)
  if (direction === 'read') return new SwapError('IO', `cannot ${action}: it ends early`)
  return new SwapError('FULL', `cannot ${action}: it is out of space`)
}
