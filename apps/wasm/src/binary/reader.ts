import { damaged, hex, unsupported } from '../errors.ts'
import { featureOf, PREFIX_SHIFT, PREFIXES } from './opcodes.ts'
import { isValueType, type ValueType } from './types.ts'

const decoder = new TextDecoder('utf-8', { ignoreBOM: true })

/** Reads the values of the binary format from part of a file. Reading past that part is a `LoadError`. */
export class Reader {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
    readonly end = bytes.length,
  ) {}

  get done(): boolean {
    return this.at >= this.end
  }

  byte(): number {
    if (this.at >= this.end) this.cutShort()
    return this.bytes[this.at++]
  }

  /** A LEB128 of up to 32 bits. */
  unsigned(): number {
    let byte = this.byte()
    let value = byte & 0x7f
    for (let shift = 7; byte & 0x80; shift += 7) {
      byte = this.byte()
      if (shift < 32) value |= (byte & 0x7f) << shift
    }
    return value >>> 0
  }

  /** The low 32 bits of a signed LEB128. */
  signed(): number {
    let value = 0
    let shift = 0
    let byte: number
    do {
      byte = this.byte()
      if (shift < 32) value |= (byte & 0x7f) << shift
      shift += 7
    } while (byte & 0x80)
    return shift < 32 && byte & 0x40 ? value | (-1 << shift) : value
  }

  skip(length: number): void {
    if (length > this.end - this.at) this.cutShort()
    this.at += length
  }

  /** A reader of the bytes that follow their own length. This one goes on after them. */
  sized(): Reader {
    const length = this.unsigned()
    this.skip(length)
    return new Reader(this.bytes, this.at - length, this.at)
  }

  /** What is left, not copied. */
  rest(): Uint8Array {
    return this.bytes.subarray(this.at, this.end)
  }

  name(): string {
    return decoder.decode(this.sized().rest())
  }

  valueType(): ValueType {
    const code = this.byte()
    return isValueType(code) ? code : unsupported(`the type ${hex(code)}, from a proposal such as garbage collection`)
  }

  opcode(): number {
    const byte = this.byte()
    const prefix = byte - PREFIXES[1] + 1
    if (prefix < 1 || prefix >= PREFIXES.length) return byte
    const code = this.unsigned()
    return code >>> PREFIX_SHIFT === 0 ? (prefix << PREFIX_SHIFT) + code : this.refuseInstruction(byte, code)
  }

  /** Refuses the opcode that has just been read. */
  refuseOpcode(op: number): never {
    return this.refuseInstruction(PREFIXES[op >> PREFIX_SHIFT], op % (1 << PREFIX_SHIFT))
  }

  vector<T>(item: () => T): T[] {
    const count = this.unsigned()
    if (count > this.end - this.at) this.cutShort()
    const items: T[] = []
    for (let index = 0; index < count; index++) items.push(item())
    return items
  }

  private refuseInstruction(prefix: number, code: number): never {
    const opcode = `${prefix === 0 ? '' : `${hex(prefix)} `}${hex(code)}`
    return unsupported(
      `${featureOf(prefix, code) ?? 'an unknown instruction'} (opcode ${opcode}, before byte ${this.at})`,
    )
  }

  private cutShort(): never {
    return damaged(`it is cut short at byte ${this.end}`)
  }
}
