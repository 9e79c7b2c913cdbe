/** Physical memory, and what each frame of it holds. The frames from `first` up to `end` are paged. */
import { type Buffers, createBuffers } from './backing/backing.ts'
import type { Monitor } from './monitor.ts'
import type { Settings } from './options.ts'
import { NONE, type PageTable } from './page-table.ts'
import { Queue } from './policies/queue.ts'

export class Frames {
  readonly pageSize: number
  readonly first: number
  readonly end: number
  readonly bytes: Uint8Array
  /** Those of `bytes`, whose getters are slow. */
  readonly buffer: ArrayBuffer
  readonly byteOffset: number
  readonly words: Int32Array
  readonly view: DataView
  /** By frame: the table and the number of its page. */
  readonly tables: (PageTable | undefined)[]
  readonly pages: Int32Array
  /** By frame: 1 if its backing lacks what it holds. */
  readonly dirty: Uint8Array
  readonly referenced: Uint8Array
  readonly pins: Int32Array
  /** The frames whose pages also have a slot, which they can give up when swap is full. */
  readonly slotted: Queue
  /** The frames that hold no page. */
  readonly free: Queue
  /** A page outside the frames, for bytes that must outlast a fault. */
  readonly spare: Buffers
  /** How many frames are pinned. */
  pinned = 0

  constructor(
    { memory, pageSize, firstFrame, endFrame }: Settings,
    private readonly monitor: Monitor,
  ) {
    const count = memory.length / pageSize
    this.pageSize = pageSize
    this.first = firstFrame
    this.end = endFrame
    this.bytes = memory
    this.buffer = memory.buffer as ArrayBuffer
    this.byteOffset = memory.byteOffset
    this.words = new Int32Array(memory.buffer, memory.byteOffset, memory.length / 4)
    this.view = new DataView(memory.buffer, memory.byteOffset, memory.length)
    this.tables = new Array(count).fill(undefined)
    this.pages = new Int32Array(count)
    this.dirty = new Uint8Array(count)
    this.referenced = new Uint8Array(count)
    this.pins = new Int32Array(count)
    this.spare = createBuffers(pageSize)
    this.slotted = new Queue(count)
    this.free = new Queue(count)
    for (let frame = firstFrame; frame < endFrame; frame++) this.free.push(frame)
  }

  get count(): number {
    return this.end - this.first
  }

  /** The table of a frame that holds a page. */
  tableOf(frame: number): PageTable {
    return this.tables[frame] as PageTable
  }

  bytesOf(frame: number, count = 1): Uint8Array {
    return this.bytes.subarray(frame * this.pageSize, (frame + count) * this.pageSize)
  }

  isZero(frame: number): boolean {
    const { words } = this
    const length = this.pageSize >> 2
    for (let at = frame * length, end = at + length; at < end; at += 4) {
      if ((words[at] | words[at + 1] | words[at + 2] | words[at + 3]) !== 0) return false
    }
    return true
  }

  /** Records that a free frame now holds `page`. */
  attach(frame: number, table: PageTable, page: number, dirty: number): void {
    this.free.remove(frame)
    this.tables[frame] = table
    this.pages[frame] = page
    this.dirty[frame] = dirty
    this.referenced[frame] = 0
    table.setFrame(page, frame)
    if (table.slotOf(page) !== NONE) this.slotted.push(frame)
    this.monitor.frameChange(frame, table.owner, page)
  }

  /** Frees a frame, whatever it holds. Its bytes stay until the next page comes. */
  detach(frame: number): void {
    const table = this.tableOf(frame)
    table.cache.forget(this.pages[frame])
    table.setFrame(this.pages[frame], NONE)
    if (this.slotted.has(frame)) this.slotted.remove(frame)
    if (this.pins[frame] > 0) this.pinned--
    this.pins[frame] = 0
    this.dirty[frame] = 0
    this.tables[frame] = undefined
    this.free.push(frame)
    this.monitor.frameChange(frame, NONE, NONE)
  }

  /** The next write to the frame's page takes the slow path, which makes it dirty again. */
  markClean(frame: number): void {
    this.dirty[frame] = 0
    this.tableOf(frame).cache.forget(this.pages[frame])
  }

  pin(frame: number): void {
    if (this.pins[frame]++ === 0) this.pinned++
  }

  unpin(frame: number): void {
    if (--this.pins[frame] === 0) this.pinned--
  }
}
