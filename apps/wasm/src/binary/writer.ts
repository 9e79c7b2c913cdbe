import { OP, PREFIX_SHIFT, PREFIXES } from './opcodes.ts'

const encoder = new TextEncoder()
/** Up to this many bytes, a loop is quicker than making a subarray. */
const SHORT_COPY = 32

/** Writes the values of the binary format into a buffer that grows. Every method returns the writer. */
export class Writer {
  length = 0
  private buffer: Uint8Array<ArrayBuffer>

  constructor(capacity = 256) {
    this.buffer = new Uint8Array(capacity)
  }

  /** What has been written, not copied. */
  get written(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length)
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.grow(1)
    this.buffer[this.length++] = value
    return this
  }

  unsigned(value: number): this {
    let rest = value >>> 0
    for (; rest > 0x7f; rest >>>= 7) this.byte(rest | 0x80)
    return this.byte(rest)
  }

  signed(value: number): this {
    let rest = value | 0
    for (; rest < -0x40 || rest >= 0x40; rest >>= 7) this.byte(rest | 0x80)
    return this.byte(rest & 0x7f)
  }

  copy(source: Uint8Array, start = 0, end = source.length): this {
    if (this.length + end - start > this.buffer.length) this.grow(end - start)
    const { buffer, length } = this
    if (end - start > SHORT_COPY) buffer.set(source.subarray(start, end), length)
    else for (let at = start; at < end; at++) buffer[length + at - start] = source[at]
    this.length += end - start
    return this
  }

  /** Bytes after their own length. */
  sized(bytes: Uint8Array): this {
    return this.unsigned(bytes.length).copy(bytes)
  }

  name(text: string): this {
    return this.sized(encoder.encode(text))
  }

  vector<T>(items: readonly T[], write: (item: T) => unknown): this {
    this.unsigned(items.length)
    for (const item of items) write(item)
    return this
  }

  op(op: number): this {
    const prefix = op >> PREFIX_SHIFT
    return prefix === 0 ? this.byte(op) : this.byte(PREFIXES[prefix]).unsigned(op - (prefix << PREFIX_SHIFT))
  }

  i32(value: number): this {
    return this.byte(OP.i32Const).signed(value)
  }

  get(local: number): this {
    return this.byte(OP.localGet).unsigned(local)
  }

  set(local: number): this {
    return this.byte(OP.localSet).unsigned(local)
  }

  tee(local: number): this {
    return this.byte(OP.localTee).unsigned(local)
  }

  call(index: number): this {
    return this.byte(OP.call).unsigned(index)
  }

  /** A load or a store. Only an atomic one needs its `alignment`, a power of two's exponent. */
  access(op: number, offset = 0, alignment = 0): this {
    return this.op(op).byte(alignment).unsigned(offset)
  }

  private grow(extra: number): void {
    const buffer = new Uint8Array(2 * (this.length + extra))
    buffer.set(this.written)
    this.buffer = buffer
  }
}
