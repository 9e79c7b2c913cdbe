/** Physical memory, and what each frame of it holds. The frames from `first` up to `end` are paged. */
import { type Buffers, createBuffers } from './backing/backing.ts'
import type { Monitor } from './monitor.ts'
import type { Settings } from './options.ts'
import { NONE, type PageTable } from './page-table.ts'
import { Queue } from './policies/queue.ts'
import type { Translations } from './translations.ts'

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
  /** By frame: 1 if its page counts against the pager's capacity. */
  readonly held: Uint8Array
  /** Its length is a multiple of four, so that it can be read by words. */
  readonly referenced: Uint8Array
  readonly pins: Int32Array
  /** The frames whose backing lacks what they hold, in the order in which they became so. */
  readonly dirty: Queue
  /** The frames whose pages also have a slot, which they can give up when swap is full. */
  readonly slotted: Queue
  /** Made when a page is first translated. */
  translations: Translations | undefined = undefined
  /** How many frames hold a page, and how many are pinned. */
  resident = 0
  pinned = 0
  /** How often a page was written to after a write-back that it outlasted in memory. */
  dirtiedAgain = 0
  private readonly slots: Int32Array
  /** By frame: 1 if its page was written back since it came. */
  private readonly cleaned: Uint8Array
  /** The free frames are those in `freed`, and those from `untouched` on, which cost nothing to list. */
  private readonly freed: Queue
  private untouched: number
  private spareBuffers: Buffers | undefined = undefined

  constructor(
    { memory, pageSize, firstFrame, endFrame }: Settings,
    private readonly monitor: Monitor,
  ) {
    const count = memory.length / pageSize
    this.pageSize = pageSize
    this.first = firstFrame
    this.end = endFrame
    this.untouched = firstFrame
    this.bytes = memory
    this.buffer = memory.buffer as ArrayBuffer
    this.byteOffset = memory.byteOffset
    this.words = new Int32Array(memory.buffer, memory.byteOffset, memory.length / 4)
    this.view = new DataView(memory.buffer, memory.byteOffset, memory.length)
    this.tables = new Array(count)
    this.pages = new Int32Array(count)
    this.slots = new Int32Array(count)
    this.pins = new Int32Array(count)
    this.held = new Uint8Array(count)
    this.cleaned = new Uint8Array(count)
    this.referenced = new Uint8Array(4 * Math.ceil(count / 4))
    this.dirty = new Queue(count)
    this.slotted = new Queue(count)
    this.freed = new Queue(count)
  }

  get count(): number {
    return this.end - this.first
  }

  /** A page outside the frames, for bytes that must outlast a fault. */
  get spare(): Buffers {
    this.spareBuffers ??= createBuffers(this.pageSize)
    return this.spareBuffers
  }

  /** The table of a frame that holds a page. */
  tableOf(frame: number): PageTable {
    return this.tables[frame] as PageTable
  }

  slotOf(frame: number): number {
    return this.slots[frame]
  }

  /** The slot of a page, whether or not it has a frame. */
  slotOfPage(table: PageTable, page: number): number {
    const frame = table.frameOf(page)
    return frame === NONE ? table.slotOf(page) : this.slots[frame]
  }

  bytesOf(frame: number, count = 1): Uint8Array {
    return new Uint8Array(this.buffer, this.byteOffset + frame * this.pageSize, count * this.pageSize)
  }

  isFree(frame: number): boolean {
    return frame >= this.untouched || this.freed.has(frame)
  }

  /** A free frame, or `NONE`. One that was used before comes first, since the others take no RAM yet. */
  findFree(): number {
    if (this.freed.size > 0) return this.freed.newest()
    return this.untouched < this.end ? this.untouched : NONE
  }

  isZero(frame: number): boolean {
    const { words } = this
    const length = this.pageSize >> 2
    for (let at = frame * length, end = at + length; at < end; at += 4) {
      if ((words[at] | words[at + 1] | words[at + 2] | words[at + 3]) !== 0) return false
    }
    return true
  }

  /** Makes `findFree` give the highest of the untouched frames first. */
  listUntouched(): void {
    while (this.untouched < this.end) this.freed.push(this.untouched++)
  }

  /** Records that a free frame now holds `page`, which is clean, and keeps any slot that it has. */
  attach(frame: number, table: PageTable, page: number, held: boolean): void {
    if (frame === this.untouched) this.untouched++
    else this.freed.remove(frame)
    this.resident++
    this.tables[frame] = table
    this.pages[frame] = page
    this.held[frame] = held ? 1 : 0
    this.cleaned[frame] = 0
    this.referenced[frame] = 0
    this.setSlot(frame, table.slotOf(page))
    table.setFrame(page, frame)
    this.monitor.frameChange(frame, table.owner, page)
  }

  /** Frees a frame, whatever it holds. Its page keeps any slot, and its bytes stay until the next page comes. */
  detach(frame: number): void {
    this.invalidate(frame)
    this.tableOf(frame).setSlot(this.pages[frame], this.slots[frame])
    this.setSlot(frame, NONE)
    if (this.dirty.has(frame)) this.dirty.remove(frame)
    if (this.pins[frame] > 0) this.pinned--
    this.pins[frame] = 0
    this.tables[frame] = undefined
    this.resident--
    this.freed.push(frame)
    this.monitor.frameChange(frame, NONE, NONE)
  }

  setSlot(frame: number, slot: number): void {
    const { slotted } = this
    this.slots[frame] = slot
    if (slotted.has(frame) === (slot !== NONE)) return
    if (slot === NONE) slotted.remove(frame)
    else slotted.push(frame)
  }

  markDirty(frame: number): void {
    if (this.dirty.has(frame)) return
    this.dirty.push(frame)
    this.dirtiedAgain += this.cleaned[frame]
  }

  markClean(frame: number): void {
    this.dirty.remove(frame)
    this.cleaned[frame] = 1
    this.invalidate(frame)
  }

  /** Makes the next access to the frame's page take the slow path. */
  invalidate(frame: number): void {
    this.tableOf(frame).tlb.forget(this.pages[frame])
    this.translations?.end(frame)
  }

  pin(frame: number): void {
    if (this.pins[frame]++ === 0) this.pinned++
  }

  unpin(frame: number): void {
    if (--this.pins[frame] === 0) this.pinned--
  }
}
