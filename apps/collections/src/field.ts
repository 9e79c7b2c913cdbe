/**
 * A field is a key or a value as a bucket holds it: whole 32-bit words, in one of three forms.
 *
 *   a number   │ 4 or 8 bytes │
 *   short      │ length │ bytes … │ zeros │
 *   long       │ 255 │ heap │ pointer │ length │ hash │ extra │
 *              0     1      4         8        12     16      20
 *
 * The bytes of a long field are in a block of an overflow heap. Only a key has the last two words.
 */
import { FlatMemory, type Memory } from '@mem/allocator'

/** The size of a type whose fields are short or long. */
export const VARIABLE = -1
export const LONG = 255
export const POINTER = 4
export const LENGTH = 8
export const HASH = 12
export const EXTRA = 16
export const LONG_VALUE_SIZE = 12
export const LONG_KEY_SIZE = 20
export const MAX_LENGTH = 2 ** 31
/** Buffers up to this size are used again. Making one is slow, and dead ones pile up between garbage collections. */
export const MAX_REUSED = 2 ** 20

/** A field on its way into a table. */
export class Field {
  readonly bytes: Uint8Array
  readonly view: FlatMemory
  /** The most bytes in a short field. */
  readonly limit: number
  size = 0
  /** The bytes of a long field that has no block yet. */
  long: Uint8Array | undefined = undefined
  private spare: Uint8Array | undefined = undefined

  constructor(
    maxSize: number,
    private readonly longSize: number,
  ) {
    this.bytes = new Uint8Array(maxSize)
    this.view = new FlatMemory(this.bytes.buffer)
    this.limit = maxSize - 2
  }

  /** Makes a short field of the `length` bytes that have been put in from offset 1 on. */
  seal(length: number): void {
    const { bytes } = this
    const size = shortSize(length)
    bytes[0] = length
    for (let at = length + 1; at < size; at++) bytes[at] = 0
    this.size = size
    this.long = undefined
  }

  /** At least `length` bytes to encode into, for `setBytes`. */
  buffer(length: number): Uint8Array {
    if (length > MAX_REUSED) return new Uint8Array(length)
    if (this.spare === undefined || this.spare.length < length) this.spare = new Uint8Array(2 * length)
    return this.spare
  }

  setBytes(bytes: Uint8Array): void {
    if (bytes.length <= this.limit) {
      this.bytes.set(bytes, 1)
      this.seal(bytes.length)
    } else {
      this.view.setInt32(0, LONG, true)
      this.view.setUint32(LENGTH, bytes.length, true)
      this.size = this.longSize
      this.long = bytes
    }
  }

  /** Lets go of bytes that may be the caller's, for a copy. */
  copyLong(): void {
    const long = this.long as Uint8Array
    if (long.buffer === this.spare?.buffer) return
    this.long = this.buffer(long.length).subarray(0, long.length)
    this.long.set(long)
  }

  release(): void {
    this.long = this.spare = undefined
  }

  /** Becomes a copy of a stored field. */
  load(memory: Memory, address: number, size: number): void {
    for (let at = 0; at < size; at += 4) this.view.setInt32(at, memory.getInt32(address + at, true), true)
    this.size = size
    this.long = undefined
  }

  store(memory: Memory, address: number): void {
    const { view, size } = this
    for (let at = 0; at < size; at += 4) memory.setInt32(address + at, view.getInt32(at, true), true)
  }

  /** The first word of a field gives its size, so this never reads past a shorter one. */
  matches(memory: Memory, address: number): boolean {
    const { view, size } = this
    for (let at = 0; at < size; at += 4)
      if (memory.getInt32(address + at, true) !== view.getInt32(at, true)) return false
    return true
  }
}

export function shortSize(length: number): number {
  return (length + 4) & ~3
}
