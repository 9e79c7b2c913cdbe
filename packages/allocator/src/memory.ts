/** Bytes behind addresses: `DataView`'s getters and setters, and four calls for ranges. */
export interface Memory {
  readonly byteLength: number
  getInt8(address: number): number
  getUint8(address: number): number
  getInt16(address: number, littleEndian?: boolean): number
  getUint16(address: number, littleEndian?: boolean): number
  getInt32(address: number, littleEndian?: boolean): number
  getUint32(address: number, littleEndian?: boolean): number
  getFloat32(address: number, littleEndian?: boolean): number
  getFloat64(address: number, littleEndian?: boolean): number
  getBigInt64(address: number, littleEndian?: boolean): bigint
  getBigUint64(address: number, littleEndian?: boolean): bigint
  setInt8(address: number, value: number): void
  setUint8(address: number, value: number): void
  setInt16(address: number, value: number, littleEndian?: boolean): void
  setUint16(address: number, value: number, littleEndian?: boolean): void
  setInt32(address: number, value: number, littleEndian?: boolean): void
  setUint32(address: number, value: number, littleEndian?: boolean): void
  setFloat32(address: number, value: number, littleEndian?: boolean): void
  setFloat64(address: number, value: number, littleEndian?: boolean): void
  setBigInt64(address: number, value: bigint, littleEndian?: boolean): void
  setBigUint64(address: number, value: bigint, littleEndian?: boolean): void
  /** Fills `into` with the bytes at `address`. */
  read(address: number, into: Uint8Array): void
  /** Stores all of `from` at `address`. */
  write(address: number, from: Uint8Array): void
  /** Sets `length` bytes to `value`, as `memset` does. */
  fill(address: number, value: number, length: number): void
  /** Copies `length` bytes, as `memmove` does: the ranges may overlap. */
  copy(target: number, source: number, length: number): void
}

/** Up to this many bytes, a loop is quicker than the call into the engine that `copyWithin` makes. */
export const SHORT_COPY = 128

/** A `Memory` over a buffer, or a slice of one: an address is an offset in that. */
export class FlatMemory extends DataView<ArrayBufferLike> implements Memory {
  private readonly bytes: Uint8Array

  constructor(buffer: ArrayBufferLike, byteOffset?: number, byteLength?: number) {
    super(buffer, byteOffset, byteLength)
    this.bytes = new Uint8Array(buffer, byteOffset, byteLength)
  }

  read(address: number, into: Uint8Array): void {
    const target = asBytes(into)
    this.checkRange(address, target.length)
    target.set(this.bytes.subarray(address, address + target.length))
  }

  write(address: number, from: Uint8Array): void {
    const source = asBytes(from)
    this.checkRange(address, source.length)
    this.bytes.set(source, address)
  }

  fill(address: number, value: number, length: number): void {
    this.checkRange(address, length)
    this.bytes.fill(value, address, address + length)
  }

  copy(target: number, source: number, length: number): void {
    this.checkRange(target, length)
    this.checkRange(source, length)
    const forwards = target <= source || target >= source + length
    if (length <= SHORT_COPY && length % 4 === 0 && forwards) {
      for (let offset = 0; offset < length; offset += 4) {
        this.setInt32(target + offset, this.getInt32(source + offset, true), true)
      }
    } else {
      this.bytes.copyWithin(target, source, source + length)
    }
  }

  /** Typed arrays clamp a bad range in silence, where a `DataView` throws. */
  private checkRange(address: number, length: number): void {
    const size = this.bytes.length
    if (Number.isInteger(address) && Number.isInteger(length) && address >= 0 && length >= 0) {
      if (address + length <= size) return
    }
    throw new RangeError(`${String(length)} bytes at ${String(address)} lie outside a memory of ${size} bytes`)
  }
}

/** Any other view is taken by its bytes, since `set` would convert its elements one by one. */
function asBytes(view: ArrayBufferView): Uint8Array {
  if (view instanceof Uint8Array) return view
  if (!ArrayBuffer.isView(view)) throw new TypeError('read and write take a Uint8Array')
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
}
