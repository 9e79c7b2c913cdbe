/**
 * A space as its users see it. The getters and setters are written out so that each has call sites of its own,
 * which V8 then inlines. Every other call is handed on.
 */
import { NONE } from '../page-table.ts'
import type { ElementType, PagedArray, TypedArray } from '../paged-array.ts'
import type { Access, PageState, PinnedPage, Protection, Space } from '../space.ts'
import type { AddressSpace } from './address-space.ts'
import { createArray } from './array.ts'
import { locate, needOf, translate } from './faults.ts'
import { listPages, peek } from './inspect.ts'
import { commit, discard, dispose, group, protect } from './manage.ts'
import { pin } from './pins.ts'
import { copy, fill, gather, read, scatter, VALUE, write } from './ranges.ts'
import { type HitPath, READ, tryHit, WRITE } from './tlb.ts'

export class PagedSpace implements Space, HitPath {
  readonly pageSize: number
  byteLength: number
  entries: Int32Array
  readonly pageShift: number
  readonly referenced: Uint8Array
  private readonly view: DataView

  constructor(readonly state: AddressSpace) {
    this.pageSize = state.pageSize
    this.byteLength = state.size
    this.entries = state.tlb.entries
    this.pageShift = 31 - Math.clz32(state.pageSize)
    this.referenced = state.frames.referenced
    this.view = state.frames.view
    state.host.closers.set(state.table, () => this.close())
  }

  getInt8(address: number): number {
    const at = this.locate(address, 1, READ)
    return at === NONE ? gather(this.state, address, 1).getInt8(0) : this.view.getInt8(at >>> 0)
  }

  getUint8(address: number): number {
    const at = this.locate(address, 1, READ)
    return at === NONE ? gather(this.state, address, 1).getUint8(0) : this.view.getUint8(at >>> 0)
  }

  getInt16(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 2, READ)
    return at === NONE
      ? gather(this.state, address, 2).getInt16(0, littleEndian)
      : this.view.getInt16(at >>> 0, littleEndian)
  }

  getUint16(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 2, READ)
    return at === NONE
      ? gather(this.state, address, 2).getUint16(0, littleEndian)
      : this.view.getUint16(at >>> 0, littleEndian)
  }

  getInt32(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 4, READ)
    return at === NONE
      ? gather(this.state, address, 4).getInt32(0, littleEndian)
      : this.view.getInt32(at >>> 0, littleEndian)
  }

  getUint32(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 4, READ)
    return at === NONE
      ? gather(this.state, address, 4).getUint32(0, littleEndian)
      : this.view.getUint32(at >>> 0, littleEndian)
  }

  getFloat32(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 4, READ)
    return at === NONE
      ? gather(this.state, address, 4).getFloat32(0, littleEndian)
      : this.view.getFloat32(at >>> 0, littleEndian)
  }

  getFloat64(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 8, READ)
    return at === NONE
      ? gather(this.state, address, 8).getFloat64(0, littleEndian)
      : this.view.getFloat64(at >>> 0, littleEndian)
  }

  getBigInt64(address: number, littleEndian?: boolean): bigint {
    const at = this.locate(address, 8, READ)
    return at === NONE
      ? gather(this.state, address, 8).getBigInt64(0, littleEndian)
      : this.view.getBigInt64(at >>> 0, littleEndian)
  }

  getBigUint64(address: number, littleEndian?: boolean): bigint {
    const at = this.locate(address, 8, READ)
    return at === NONE
      ? gather(this.state, address, 8).getBigUint64(0, littleEndian)
      : this.view.getBigUint64(at >>> 0, littleEndian)
  }

  setInt8(address: number, value: number): void {
    this.view.setInt8(this.locate(address, 1, WRITE) >>> 0, value)
  }

  setUint8(address: number, value: number): void {
    this.view.setUint8(this.locate(address, 1, WRITE) >>> 0, value)
  }

  setInt16(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 2, WRITE)
    if (at !== NONE) this.view.setInt16(at >>> 0, value, littleEndian)
    else {
      VALUE.setInt16(0, value, littleEndian)
      scatter(this.state, address, 2)
    }
  }

  setUint16(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 2, WRITE)
    if (at !== NONE) this.view.setUint16(at >>> 0, value, littleEndian)
    else {
      VALUE.setUint16(0, value, littleEndian)
      scatter(this.state, address, 2)
    }
  }

  setInt32(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 4, WRITE)
    if (at !== NONE) this.view.setInt32(at >>> 0, value, littleEndian)
    else {
      VALUE.setInt32(0, value, littleEndian)
      scatter(this.state, address, 4)
    }
  }

  setUint32(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 4, WRITE)
    if (at !== NONE) this.view.setUint32(at >>> 0, value, littleEndian)
    else {
      VALUE.setUint32(0, value, littleEndian)
      scatter(this.state, address, 4)
    }
  }

  setFloat32(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 4, WRITE)
    if (at !== NONE) this.view.setFloat32(at >>> 0, value, littleEndian)
    else {
      VALUE.setFloat32(0, value, littleEndian)
      scatter(this.state, address, 4)
    }
  }

  setFloat64(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 8, WRITE)
    if (at !== NONE) this.view.setFloat64(at >>> 0, value, littleEndian)
    else {
      VALUE.setFloat64(0, value, littleEndian)
      scatter(this.state, address, 8)
    }
  }

  setBigInt64(address: number, value: bigint, littleEndian?: boolean): void {
    const at = this.locate(address, 8, WRITE)
    if (at !== NONE) this.view.setBigInt64(at >>> 0, value, littleEndian)
    else {
      VALUE.setBigInt64(0, value, littleEndian)
      scatter(this.state, address, 8)
    }
  }

  setBigUint64(address: number, value: bigint, littleEndian?: boolean): void {
    const at = this.locate(address, 8, WRITE)
    if (at !== NONE) this.view.setBigUint64(at >>> 0, value, littleEndian)
    else {
      VALUE.setBigUint64(0, value, littleEndian)
      scatter(this.state, address, 8)
    }
  }

  read(address: number, into: Uint8Array): void {
    read(this.state, address, into)
  }

  write(address: number, from: Uint8Array): void {
    write(this.state, address, from)
  }

  fill(address: number, value: number, length: number): void {
    fill(this.state, address, value, length)
  }

  copy(target: number, source: number, length: number): void {
    copy(this.state, target, source, length)
  }

  translate(address: number, access: Access): number {
    return translate(this.state, address, needOf('translate', access))
  }

  commit(address: number, bytes: number): boolean {
    return commit(this.state, address, bytes)
  }

  discard(address: number, bytes: number): void {
    discard(this.state, address, bytes)
  }

  protect(address: number, bytes: number, protection: Protection): void {
    protect(this.state, address, bytes, protection)
  }

  group(address: number, bytes: number): void {
    group(this.state, address, bytes)
  }

  pin(address: number, access: Access = 'read-write'): PinnedPage {
    return pin(this.state, address, needOf('pin', access))
  }

  array<T extends TypedArray>(type: ElementType<T>, address = 0, length?: number): PagedArray<T> {
    return createArray(this, this.state, type, address, length)
  }

  peek(address: number, into: Uint8Array): void {
    peek(this.state, address, into)
  }

  pages(): PageState[] {
    return listPages(this.state)
  }

  dispose(): void {
    dispose(this.state)
  }

  /** What `pager.close` does with the space. */
  protected close(): void {
    this.dispose()
  }

  /**
   * Where a value is in memory, or -1 if it is not all in one frame. It is signed, so that V8 keeps it an integer.
   * The last byte of 4 GiB is -1 too, which does no harm: it is read the slow way, and written where -1 says.
   */
  private locate(address: number, size: number, need: number): number {
    const at = tryHit(this, address, size, need)
    return at === NONE ? this.miss(address, size, need) | 0 : at
  }

  private miss(address: number, size: number, need: number): number {
    const at = locate(this.state, address, size, need)
    this.entries = this.state.tlb.entries
    return at
  }
}
