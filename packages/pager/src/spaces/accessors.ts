/**
 * The hit path: `DataView`'s getters and setters, over a cache of the page table.
 *
 * The cache is a flat array with an entry for each page, 0 until an access has been allowed:
 *
 *   ┌───────────────┬──────────────────────────┬──────────────┐
 *   │ frame         │ write, read: after `hit` │ write, read  │
 *   └───────────────┴──────────────────────────┴──────────────┘
 *   31              4                          2              0
 *
 * A page is writable here only while it is dirty, so a hit has nothing to record but the reference byte. The
 * methods are written out so that each has call sites of its own, which V8 then inlines.
 */
import type { Frames } from '../frames.ts'
import { NONE } from '../page-table.ts'

export const READ = 1
export const WRITE = 2
/** The shift of the two bits that allow an access once the eviction policy has been told of it. */
const TOLD = 2
const FRAME_SHIFT = 4
/** Pages beyond these are looked up in the page table. Entries that are never set take no RAM. */
const MAX_CACHED_PAGES = 2 ** 22
const NO_CACHE = new Int32Array(0)

/** Holds a value on its way to or from two pages. */
export const VALUE = new DataView(new ArrayBuffer(8))

export abstract class Accessors {
  readonly pageSize: number
  private cache = NO_CACHE
  private readonly shift: number
  private readonly mask: number
  private readonly view: DataView
  private readonly referenced: Uint8Array

  constructor(
    readonly byteLength: number,
    frames: Frames,
    /** The eviction policy's, if it has one. */
    protected readonly hit: ((frame: number) => void) | undefined,
  ) {
    this.pageSize = frames.pageSize
    this.shift = 31 - Math.clz32(frames.pageSize)
    this.mask = frames.pageSize - 1
    this.view = frames.view
    this.referenced = frames.referenced
  }

  /** The frame of a page that is not cached for `need`; -1 for a page of zeros that is read without one. */
  protected abstract resolve(page: number, need: number): number
  protected abstract checkRange(address: number, length: number): void
  /** These two serve a value that lies in two pages, or in none. It passes through `VALUE`. */
  protected abstract gather(address: number, size: number): DataView
  protected abstract scatter(address: number, size: number): void

  getInt8(address: number): number {
    const at = this.locate(address, 1, READ)
    return at === NONE ? this.gather(address, 1).getInt8(0) : this.view.getInt8(at)
  }

  getUint8(address: number): number {
    const at = this.locate(address, 1, READ)
    return at === NONE ? this.gather(address, 1).getUint8(0) : this.view.getUint8(at)
  }

  getInt16(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 2, READ)
    return at === NONE ? this.gather(address, 2).getInt16(0, littleEndian) : this.view.getInt16(at, littleEndian)
  }

  getUint16(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 2, READ)
    return at === NONE ? this.gather(address, 2).getUint16(0, littleEndian) : this.view.getUint16(at, littleEndian)
  }

  getInt32(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 4, READ)
    return at === NONE ? this.gather(address, 4).getInt32(0, littleEndian) : this.view.getInt32(at, littleEndian)
  }

  getUint32(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 4, READ)
    return at === NONE ? this.gather(address, 4).getUint32(0, littleEndian) : this.view.getUint32(at, littleEndian)
  }

  getFloat32(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 4, READ)
    return at === NONE ? this.gather(address, 4).getFloat32(0, littleEndian) : this.view.getFloat32(at, littleEndian)
  }

  getFloat64(address: number, littleEndian?: boolean): number {
    const at = this.locate(address, 8, READ)
    return at === NONE ? this.gather(address, 8).getFloat64(0, littleEndian) : this.view.getFloat64(at, littleEndian)
  }

  getBigInt64(address: number, littleEndian?: boolean): bigint {
    const at = this.locate(address, 8, READ)
    return at === NONE ? this.gather(address, 8).getBigInt64(0, littleEndian) : this.view.getBigInt64(at, littleEndian)
  }

  getBigUint64(address: number, littleEndian?: boolean): bigint {
    const at = this.locate(address, 8, READ)
    return at === NONE
      ? this.gather(address, 8).getBigUint64(0, littleEndian)
      : this.view.getBigUint64(at, littleEndian)
  }

  setInt8(address: number, value: number): void {
    this.view.setInt8(this.locate(address, 1, WRITE), value)
  }

  setUint8(address: number, value: number): void {
    this.view.setUint8(this.locate(address, 1, WRITE), value)
  }

  setInt16(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 2, WRITE)
    if (at !== NONE) this.view.setInt16(at, value, littleEndian)
    else {
      VALUE.setInt16(0, value, littleEndian)
      this.scatter(address, 2)
    }
  }

  setUint16(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 2, WRITE)
    if (at !== NONE) this.view.setUint16(at, value, littleEndian)
    else {
      VALUE.setUint16(0, value, littleEndian)
      this.scatter(address, 2)
    }
  }

  setInt32(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 4, WRITE)
    if (at !== NONE) this.view.setInt32(at, value, littleEndian)
    else {
      VALUE.setInt32(0, value, littleEndian)
      this.scatter(address, 4)
    }
  }

  setUint32(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 4, WRITE)
    if (at !== NONE) this.view.setUint32(at, value, littleEndian)
    else {
      VALUE.setUint32(0, value, littleEndian)
      this.scatter(address, 4)
    }
  }

  setFloat32(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 4, WRITE)
    if (at !== NONE) this.view.setFloat32(at, value, littleEndian)
    else {
      VALUE.setFloat32(0, value, littleEndian)
      this.scatter(address, 4)
    }
  }

  setFloat64(address: number, value: number, littleEndian?: boolean): void {
    const at = this.locate(address, 8, WRITE)
    if (at !== NONE) this.view.setFloat64(at, value, littleEndian)
    else {
      VALUE.setFloat64(0, value, littleEndian)
      this.scatter(address, 8)
    }
  }

  setBigInt64(address: number, value: bigint, littleEndian?: boolean): void {
    const at = this.locate(address, 8, WRITE)
    if (at !== NONE) this.view.setBigInt64(at, value, littleEndian)
    else {
      VALUE.setBigInt64(0, value, littleEndian)
      this.scatter(address, 8)
    }
  }

  setBigUint64(address: number, value: bigint, littleEndian?: boolean): void {
    const at = this.locate(address, 8, WRITE)
    if (at !== NONE) this.view.setBigUint64(at, value, littleEndian)
    else {
      VALUE.setBigUint64(0, value, littleEndian)
      this.scatter(address, 8)
    }
  }

  /** Makes the next access to `page` take the slow path. */
  forget(page: number): void {
    if (page < this.cache.length) this.cache[page] = 0
  }

  protected forgetRange(first: number, end: number): void {
    const stop = Math.min(end, this.cache.length)
    // Entries are read first, since writing them all would make the whole array take RAM.
    for (let page = first; page < stop; page++) if (this.cache[page] !== 0) this.cache[page] = 0
  }

  protected forgetAll(): void {
    this.cache = NO_CACHE
  }

  /** Lets `allowed` accesses to a page go straight to `frame`, by way of `hit` if `told`. */
  protected remember(page: number, frame: number, allowed: number, told: boolean): void {
    // A last page that is cut short needs its range checked on every access.
    const cacheable = Math.min(Math.floor(this.byteLength / this.pageSize), MAX_CACHED_PAGES)
    if (page >= cacheable) return
    if (page >= this.cache.length) this.cache = new Int32Array(Math.min(cacheable, 4 * page + 16))
    this.cache[page] = (frame << FRAME_SHIFT) | (told ? allowed << TOLD : allowed)
  }

  /** Whether an access is sure to move no page. */
  protected isCached(page: number, need: number): boolean {
    return page < this.cache.length && (this.cache[page] & (need | (need << TOLD))) !== 0
  }

  /** Makes one access to a page, and returns what `resolve` does. */
  protected touch(page: number, need: number): number {
    if (!this.isCached(page, need)) return this.resolve(page, need)
    const entry = this.cache[page]
    const frame = entry >> FRAME_SHIFT
    this.referenced[frame] = 1
    if ((entry & need) === 0) this.hit?.(frame)
    return frame
  }

  /** Where a value is in memory, or -1 if it is not all in one frame. */
  private locate(address: number, size: number, need: number): number {
    if (typeof address === 'number' && address >>> 0 === address) {
      const { shift } = this
      const page = address >>> shift
      // Past the end of the cache this reads `undefined`, which allows nothing.
      const entry = this.cache[page] | 0
      // The last byte is looked for in the same page. At 4 GiB it wraps to page 0, which is another.
      if ((entry & need) !== 0 && (address + size - 1) >>> shift === page) {
        const frame = entry >>> FRAME_SHIFT
        this.referenced[frame] = 1
        return (address + ((frame - page) << shift)) >>> 0
      }
    }
    return this.locateSlowly(address, size, need)
  }

  private locateSlowly(address: number, size: number, need: number): number {
    this.checkRange(address, size)
    const page = Math.floor(address / this.pageSize)
    // The low bits of a whole number survive `&`, however large it is.
    const offset = address & this.mask
    if (offset + size > this.pageSize) return NONE
    const frame = this.touch(page, need)
    return frame === NONE ? NONE : frame * this.pageSize + offset
  }
}
