/**
 * The page records of `contiguous`, kept at the start of physical memory so that nothing lies between the pages of
 * a block. There is one for each frame after the records themselves, in order, of five little-endian int32s:
 *
 *   ┌─────────┬───────┬────┬───────────┬──────┐
 *   │ address │ owner │ id │ continues │ next │
 *   └─────────┴───────┴────┴───────────┴──────┘
 *   0         4       8    12          16     20
 *
 * `address` is the frame's. `owner` is a thread's id, -1 for a free frame and -2 for a shared one. `id` counts the
 * owner's pages from 0. `continues` is 1 if the owner has a page after this one, and `next` is the frame of that page,
 * or -1 while it has none.
 */
import { NONE, PAGE_SIZE, pagesFor } from '../../pages.ts'
import { SHARED_PAGES } from '../parts/paged-ram.ts'

const ADDRESS = 0
const OWNER = 4
const ID = 8
const CONTINUES = 12
const NEXT = 16
const RECORD_BYTES = 20

const FREE = -1
const SHARED = -2

/** The pages of one thread. */
interface Owner {
  pages: number
  /** The frame of each page that has one, by id. */
  readonly frames: Map<number, number>
}

export class PageRecords {
  private readonly frames: number
  private readonly view: DataView
  private readonly owners = new Map<number, Owner>()

  /** How many frames the records of a memory take. */
  static framesFor(memoryBytes: number): number {
    return pagesFor((memoryBytes / PAGE_SIZE) * RECORD_BYTES)
  }

  constructor(memory: Uint8Array) {
    const end = memory.length / PAGE_SIZE
    this.frames = PageRecords.framesFor(memory.length)
    this.view = new DataView(memory.buffer, memory.byteOffset, memory.length)
    for (let frame = this.frames; frame < end; frame++) {
      const id = frame - (end - SHARED_PAGES)
      this.set(frame, ADDRESS, frame * PAGE_SIZE)
      if (id < 0) this.write(frame, FREE, NONE, false, NONE)
      else this.write(frame, SHARED, id, frame + 1 < end, frame + 1 < end ? frame + 1 : NONE)
    }
  }

  /** `frame` now holds a page of `owner`, or nothing if that is -1. */
  move(frame: number, owner: number, page: number): void {
    const before = this.owners.get(this.get(frame, OWNER))
    const idBefore = this.get(frame, ID)
    // A page that moves may be in its new frame before its old one is given up.
    if (before?.frames.get(idBefore) === frame) {
      before.frames.delete(idBefore)
      this.link(before, idBefore - 1)
    }
    if (owner === NONE) {
      this.write(frame, FREE, NONE, false, NONE)
      return
    }
    const entry = this.entryOf(owner)
    const id = page - this.frames
    entry.frames.set(id, frame)
    this.set(frame, OWNER, owner)
    this.set(frame, ID, id)
    this.link(entry, id)
    this.link(entry, id - 1)
  }

  /** `owner` now holds this many pages. */
  resize(owner: number, pages: number): void {
    const entry = this.entryOf(owner)
    const last = Math.min(entry.pages, pages) - 1
    entry.pages = pages
    this.link(entry, last)
  }

  forget(owner: number): void {
    this.owners.delete(owner)
  }

  private entryOf(owner: number): Owner {
    let entry = this.owners.get(owner)
    if (entry === undefined) {
      entry = { pages: 0, frames: new Map() }
      this.owners.set(owner, entry)
    }
    return entry
  }

  /** Brings up to date what the record of a page says of the page after it. */
  private link(entry: Owner, id: number): void {
    const frame = entry.frames.get(id)
    if (frame === undefined) return
    this.set(frame, CONTINUES, id + 1 < entry.pages ? 1 : 0)
    this.set(frame, NEXT, entry.frames.get(id + 1) ?? NONE)
  }

  private write(frame: number, owner: number, id: number, continues: boolean, next: number): void {
    this.set(frame, OWNER, owner)
    this.set(frame, ID, id)
    this.set(frame, CONTINUES, Number(continues))
    this.set(frame, NEXT, next)
  }

  private get(frame: number, field: number): number {
    return this.view.getInt32((frame - this.frames) * RECORD_BYTES + field, true)
  }

  private set(frame: number, field: number, value: number): void {
    this.view.setInt32((frame - this.frames) * RECORD_BYTES + field, value, true)
  }
}
