/** The calls of a space that manage its pages. */
import { asBytes, checkChoice } from '../arguments.ts'
import { PagerError } from '../errors.ts'
import { COMMITTED, HELD, NONE } from '../page-table.ts'
import type { ElementType, PagedArray, TypedArray } from '../paged-array.ts'
import type { Access, PageState, PinnedPage, Protection, Space } from '../space.ts'
import { READ, WRITE } from './accessors.ts'
import { checkElementType, needOf, SpaceArray } from './array.ts'
import { Faults } from './faults.ts'

const ALLOWED: Record<Protection, number> = { none: 0, 'read-only': READ, 'read-write': READ | WRITE }

export class PagedSpace extends Faults implements Space {
  commit(address: number, bytes: number): boolean {
    const { table } = this
    const { placement } = this.host
    const runs = this.fixed.without(...this.pagesTouched(address, bytes))
    if (!runs.every(([first, end]) => placement.covers(first, end))) return false
    if (runs.reduce((cost, [first, end]) => cost + placement.cost(table, first, end), 0) > placement.room) return false
    for (const [first, end] of runs) {
      for (let page = first; page < end; page++) placement.setFlags(table, page, HELD | COMMITTED)
    }
    return true
  }

  discard(address: number, bytes: number): void {
    const [first, end] = this.wholePages('discard', address, bytes)
    const refuseIfPinned = (page: number): void => {
      if (this.isPinned(page)) throw new PagerError('PINNED', `discard: ${this.nameOf(page)} is pinned`)
    }
    if (this.frames.pinned > 0) this.table.visit(refuseIfPinned, first, end)
    this.host.monitor.exclusively(() => this.release(first, end))
  }

  protect(address: number, bytes: number, protection: Protection): void {
    checkChoice('protect', 'the protection', protection, Object.keys(ALLOWED))
    for (const [first, end] of this.fixed.without(...this.wholePages('protect', address, bytes))) {
      this.protections.set(first, end, ALLOWED[protection])
      this.forgetRange(first, end)
      for (const page of this.translated) if (page >= first && page < end) this.forget(page)
    }
  }

  group(address: number, bytes: number): void {
    const [first, end] = this.pagesTouched(address, bytes)
    if (this.host.settings.evictBy !== 'block') return
    const block = { first, end: Math.min(end, this.frames.end) }
    this.table.blocks ??= new Map()
    for (let page = first; page < block.end; page++) this.table.blocks.set(page, block)
  }

  translate(address: number, access: Access): number {
    this.checkRange(address, 1)
    const page = this.pageOf(address)
    const frame = this.touch(page, needOf('translate', access))
    if (frame === NONE) return NONE
    this.translated.add(page)
    return frame * this.pageSize + this.offsetOf(address)
  }

  pin(address: number, access: Access = 'read-write'): PinnedPage {
    this.checkRange(address, 1)
    const page = this.pageOf(address)
    const start = page * this.pageSize
    const at = this.pinPage(page, needOf('pin', access))
    const bytes = this.frames.bytes.subarray(at, at + Math.min(this.pageSize, this.byteLength - start))
    let pinned = true
    return {
      address: start,
      bytes,
      as: (type) => {
        checkElementType('as', type)
        if (!pinned || this.disposed) throw new PagerError('CLOSED', `${this.nameOf(page)} is no longer pinned`)
        return this.viewAt(type, at, Math.floor(bytes.length / type.BYTES_PER_ELEMENT))
      },
      unpin: () => {
        if (pinned) this.unpinPage(page)
        pinned = false
      },
    }
  }

  array<T extends TypedArray>(type: ElementType<T>, address = 0, length?: number): PagedArray<T> {
    checkElementType('array', type)
    const size = type.BYTES_PER_ELEMENT
    this.checkOpen()
    this.checkRange(address, 0)
    const count = length ?? Math.floor((this.byteLength - address) / size)
    this.checkRange(address, count)
    this.checkRange(address, count * size)
    if (address % size !== 0) throw new RangeError(`array: the address must be a multiple of ${size}, not ${address}`)
    return new SpaceArray(this, type, address, count)
  }

  peek(address: number, into: Uint8Array): void {
    const { table, frames } = this
    const target = asBytes(into)
    this.checkOpen()
    this.checkRange(address, target.length)
    for (let done = 0; done < target.length; ) {
      const page = this.pageOf(address + done)
      const offset = this.offsetOf(address + done)
      const length = Math.min(target.length - done, this.pageSize - offset)
      const frame = this.frameOf(page)
      if (frame !== NONE) target.set(frames.bytesOf(frame).subarray(offset, offset + length), done)
      else if (table.backing.isBlank(table, page)) target.fill(0, done, done + length)
      else {
        this.host.monitor.exclusively(() => table.backing.fetch(table, page, frames.spare, 0))
        target.set(frames.spare.bytes.subarray(offset, offset + length), done)
      }
      done += length
    }
  }

  pages(): PageState[] {
    this.checkOpen()
    const { table } = this
    const pages: PageState[] = []
    table.visit((page) => {
      const [frame, slot, allowed] = [table.frameOf(page), table.slotOf(page), this.protections.at(page)]
      pages.push({
        page,
        frame,
        swapOffset: slot === NONE ? NONE : slot * this.pageSize,
        dirty: frame !== NONE && this.frames.dirty[frame] === 1,
        committed: (table.flagsOf(page) & COMMITTED) !== 0,
        pinned: this.isPinned(page),
        protection: allowed & WRITE ? 'read-write' : allowed & READ ? 'read-only' : 'none',
      })
    })
    return pages
  }

  dispose(): void {
    if (this.disposed) return
    this.host.monitor.exclusively(() => {
      this.release(0, this.pageAfter(this.byteLength))
      this.disposed = true
      this.forgetAll()
      for (const page of this.translated) this.forget(page)
      this.host.tables.delete(this.table.id)
      this.host.spareIds.push(this.table.id)
    })
  }

  /** Pins a page, and returns where it is in memory. A pinned page is held, since its frame serves no other. */
  pinPage(page: number, need: number): number {
    let frame = this.fixed.frameOf(page)
    if (frame !== NONE) this.checkOpen()
    else {
      if (this.table.flagsOf(page) & HELD) frame = this.touch(page, need)
      else {
        this.checkAccess(page, page + 1, need)
        frame = this.whileHeld(page, () => this.touch(page, need))
      }
      frame = this.settle(frame)
      this.frames.pin(frame)
    }
    return frame * this.pageSize
  }

  unpinPage(page: number): void {
    const { table, frames } = this
    const frame = table.frameOf(page)
    if (frame === NONE) return
    frames.unpin(frame)
    const empty = !table.backing.takesRoom || (!frames.dirty[frame] && !frames.slotted.has(frame))
    if (empty && frames.pins[frame] === 0 && this.host.settings.placement === 'any' && table.flagsOf(page) === HELD) {
      this.host.placement.setFlags(table, page, 0)
    }
  }

  /** `length` elements from the byte `at` of memory. */
  viewAt<T extends TypedArray>(type: ElementType<T>, at: number, length: number): T {
    return new type(this.frames.buffer, this.frames.byteOffset + at, length) as T
  }

  protected wholePages(call: string, address: number, bytes: number): [first: number, end: number] {
    const pages = this.pagesTouched(address, bytes)
    const end = address + bytes
    if (this.offsetOf(address) === 0 && (this.offsetOf(end) === 0 || end === this.byteLength)) return pages
    throw new RangeError(`${call}: ${bytes} bytes at ${address} are not whole pages of ${this.pageSize} bytes`)
  }

  protected pagesTouched(address: number, bytes: number): [first: number, end: number] {
    this.checkOpen()
    this.host.monitor.checkIdle()
    this.checkRange(address, bytes)
    const first = this.pageOf(address)
    return [first, bytes === 0 ? first : this.pageAfter(address + bytes)]
  }

  private isPinned(page: number): boolean {
    const frame = this.table.frameOf(page)
    return frame !== NONE && this.frames.pins[frame] > 0
  }

  private release(first: number, end: number): void {
    this.table.visit((page) => this.host.placement.discard(this.table, page), first, end)
  }
}
