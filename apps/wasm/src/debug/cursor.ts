const decoder = new TextDecoder()

/** Reads the numbers and strings of DWARF and of custom sections. Reading past the end throws a `RangeError`. */
export class Cursor {
  constructor(
    private readonly bytes: Uint8Array,
    public position = 0,
  ) {}

  get done(): boolean {
    return this.position >= this.bytes.length
  }

  byte(): number {
    if (this.done) throw new RangeError('the section ends early')
    return this.bytes[this.position++]
  }

  /** A little-endian number of `size` bytes. */
  fixed(size: number): number {
    return this.take(size).reduceRight((value, byte) => value * 256 + byte, 0)
  }

  /** Unsigned LEB128. */
  unsigned(): number {
    let value = 0
    for (let scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte()
      value += (byte & 127) * scale
      if (byte < 128) return value
    }
    throw new RangeError('a number is too long')
  }

  /** Signed LEB128. */
  signed(): number {
    const start = this.position
    const value = this.unsigned()
    return this.bytes[this.position - 1] & 64 ? value - 128 ** (this.position - start) : value
  }

  take(length: number): Uint8Array {
    if (!(length >= 0 && this.position + length <= this.bytes.length)) throw new RangeError('the section ends early')
    this.position += length
    return this.bytes.subarray(this.position - length, this.position)
  }

  /** Text that ends with a zero byte. */
  string(): string {
    return decoder.decode(this.take(this.bytes.indexOf(0, this.position) + 1 - this.position).subarray(0, -1))
  }

  /** Text that follows its length. */
  name(): string {
    return decoder.decode(this.take(this.unsigned()))
  }
}

/** Reads until the end, or until the first damage. */
export function untilDamage(read: () => void): void {
  try {
    read()
  } catch (error) {
    if (!(error instanceof RangeError)) throw error
  }
}
