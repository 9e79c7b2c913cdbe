/** Ranges of bytes, moved a page at a time, so that one frame is enough for any of them. */
import { asBytes } from '../arguments.ts'
import { show } from '../errors.ts'
import type { Frames } from '../frames.ts'
import { NONE } from '../page-table.ts'
import { Accessors, READ, VALUE, WRITE } from './accessors.ts'

const VALUE_BYTES = new Uint8Array(VALUE.buffer)
/** Up to this many bytes, a loop is quicker than making a view to copy from. */
const SHORT_COPY = 48

export abstract class Ranges extends Accessors {
  private readonly memory: Uint8Array

  constructor(
    byteLength: number,
    protected readonly frames: Frames,
    hit: ((frame: number) => void) | undefined,
  ) {
    super(byteLength, frames, hit)
    this.memory = frames.bytes
  }

  /** Throws unless `need` is allowed on every page from `first` up to `end`. */
  protected abstract checkAccess(first: number, end: number, need: number): void
  /** Whether a page has no frame and holds only zeros. */
  protected abstract isBlank(page: number): boolean

  /** Moves the page in `frame` to where it can be pinned, and returns that frame. */
  protected abstract settle(frame: number): number

  read(address: number, into: Uint8Array): void {
    const target = asBytes(into)
    this.admit(address, target.length, READ)
    for (let done = 0; done < target.length; ) {
      const length = Math.min(target.length - done, this.restOfPage(address + done))
      const at = this.reach(address + done, READ)
      if (at === NONE) target.fill(0, done, done + length)
      else move(target, done, this.memory, at, length)
      done += length
    }
  }

  write(address: number, from: Uint8Array): void {
    const source = asBytes(from)
    this.admit(address, source.length, WRITE)
    for (let done = 0; done < source.length; ) {
      const length = Math.min(source.length - done, this.restOfPage(address + done))
      move(this.memory, this.reach(address + done, WRITE), source, done, length)
      done += length
    }
  }

  fill(address: number, value: number, length: number): void {
    const byte = value & 0xff
    this.admit(address, length, WRITE)
    for (let done = 0; done < length; ) {
      const part = Math.min(length - done, this.restOfPage(address + done))
      this.fillPart(address + done, byte, part)
      done += part
    }
  }

  copy(target: number, source: number, length: number): void {
    this.admit(source, length, READ)
    this.admit(target, length, WRITE)
    const backwards = target > source && target < source + length
    for (let left = length; left > 0; ) {
      const done = length - left
      const part = backwards
        ? Math.min(left, this.offsetOf(source + left - 1) + 1, this.offsetOf(target + left - 1) + 1)
        : Math.min(left, this.restOfPage(source + done), this.restOfPage(target + done))
      const offset = backwards ? left - part : done
      this.copyPart(target + offset, source + offset, part)
      left -= part
    }
  }

  protected checkRange(address: number, length: number): void {
    if (Number.isInteger(address) && Number.isInteger(length) && address >= 0 && length >= 0) {
      if (address + length <= this.byteLength) return
      throw new RangeError(`${length} bytes at ${address} lie outside a space of ${this.byteLength} bytes`)
    }
    throw new RangeError(`${show(length)} bytes at ${show(address)}: both must be whole numbers, 0 or more`)
  }

  protected gather(address: number, size: number): DataView {
    // Not read straight into `VALUE`, which a store that is itself paged would overwrite on the way.
    const bytes = new Uint8Array(size)
    this.read(address, bytes)
    VALUE_BYTES.set(bytes)
    return VALUE
  }

  /** The first page is kept in its frame while the second comes in, so a failure leaves no half of a value. */
  protected scatter(address: number, size: number): void {
    const { frames } = this
    const bytes = VALUE_BYTES.slice(0, size)
    const page = this.pageOf(address)
    this.checkAccess(page, page + 2, WRITE)
    const frame = this.settle(this.touch(page, WRITE))
    const head = this.restOfPage(address)
    const stays = frames.pinned + 1 < frames.count
    if (stays) frames.pin(frame)
    else move(this.memory, frame * this.pageSize + this.offsetOf(address), bytes, 0, head)
    try {
      move(this.memory, this.reach(address + head, WRITE), bytes, head, size - head)
      if (stays) move(this.memory, frame * this.pageSize + this.offsetOf(address), bytes, 0, head)
    } finally {
      if (stays) frames.unpin(frame)
    }
  }

  protected pageOf(address: number): number {
    return Math.floor(address / this.pageSize)
  }

  /** The page after a range that ends at `address`. */
  protected pageAfter(address: number): number {
    return Math.ceil(address / this.pageSize)
  }

  /** The low bits of a whole number survive `&`, however large it is. */
  protected offsetOf(address: number): number {
    return address & (this.pageSize - 1)
  }

  protected restOfPage(address: number): number {
    return this.pageSize - this.offsetOf(address)
  }

  /** Refuses a range before any of it moves. */
  private admit(address: number, length: number, need: number): void {
    this.checkRange(address, length)
    const first = this.pageOf(address)
    if (length <= this.restOfPage(address) && this.isCached(first, need)) return
    this.checkAccess(first, length === 0 ? first : this.pageAfter(address + length), need)
  }

  private reach(address: number, need: number): number {
    const frame = this.touch(this.pageOf(address), need)
    return frame === NONE ? NONE : frame * this.pageSize + this.offsetOf(address)
  }

  private fillPart(address: number, byte: number, length: number): void {
    if (byte === 0 && this.isBlank(this.pageOf(address))) return
    const at = this.reach(address, WRITE)
    this.memory.fill(byte, at, at + length)
  }

  private copyPart(target: number, source: number, length: number): void {
    const { memory } = this
    const from = this.isBlank(this.pageOf(source)) ? NONE : this.reach(source, READ)
    if (from === NONE) this.fillPart(target, 0, length)
    else if (this.isCached(this.pageOf(target), WRITE)) {
      memory.copyWithin(this.reach(target, WRITE), from, from + length)
    } else {
      // The target's fault may take the source's frame.
      const { bytes } = this.frames.spare
      move(bytes, 0, memory, from, length)
      move(memory, this.reach(target, WRITE), bytes, 0, length)
    }
  }
}

function move(target: Uint8Array, to: number, source: Uint8Array, from: number, length: number): void {
  if (length > SHORT_COPY) target.set(length === source.length ? source : source.subarray(from, from + length), to)
  else for (let index = 0; index < length; index++) target[to + index] = source[from + index]
}
