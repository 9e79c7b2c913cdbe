/** Decodes the sections of a module, as far as the rewriter and the loader need them. Code is left as bytes. */
import { damaged, hex, LoadError, unsupported } from '../errors.ts'
import { INSTRUCTIONS, OP } from './opcodes.ts'
import { Reader } from './reader.ts'
import type { Signature, ValueType } from './types.ts'

export const SECTION = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  code: 10,
  data: 11,
  dataCount: 12,
  tag: 13,
} as const

/** The kinds of imports and exports, by their codes. */
export const KINDS = ['function', 'table', 'memory', 'global', 'tag'] as const
export type Kind = (typeof KINDS)[number]

/** `\0asm`, and version 1. */
export const HEADER = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0)
export const FUNCTION_TYPE = 0x60
/** The unit of a memory's size. */
export const WASM_PAGE = 65536

/** Part of the file. */
export interface Span {
  readonly start: number
  readonly end: number
}

export interface Import extends Span {
  readonly module: string
  readonly name: string
  readonly kind: Kind
}

export interface Export {
  readonly name: string
  readonly kind: Kind
  readonly index: number
}

/** A function's index, and where that number stands in the file. */
export interface FunctionReference extends Span {
  readonly index: number
}

export interface DataSegment {
  /** The constant expression of its address; a passive segment has none. */
  readonly address: Span | undefined
  readonly bytes: Uint8Array
}

export class Module {
  readonly sections = new Map<number, Span>()
  readonly customSections = new Map<string, Uint8Array>()
  types: Signature[] = []
  imports: Import[] = []
  exports: Export[] = []
  /** These four are by index, so the imported ones come first. A function is given by the index of its type. */
  readonly functions: number[] = []
  readonly tables: ValueType[] = []
  readonly globals: { type: ValueType; value?: Span }[] = []
  readonly tags: number[] = []
  importedFunctions = 0
  /** In units of `WASM_PAGE`. */
  memory: { initial: number; maximum: number } | undefined = undefined
  start: number | undefined = undefined
  /** The functions that globals and element segments name, in the order of the file. */
  readonly references: FunctionReference[] = []
  bodies: Span[] = []
  data: DataSegment[] = []

  constructor(readonly bytes: Uint8Array) {
    checkHeader(bytes)
    for (const file = new Reader(bytes, HEADER.length); !file.done; ) {
      const id = file.byte()
      const section = file.sized()
      if (id !== SECTION.custom && this.sections.has(id)) damaged(`section ${id} comes twice`)
      this.sections.set(id, { start: section.at, end: section.end })
      this.readSection(id, section)
    }
  }

  typeOf(index: number): Signature {
    return this.types[this.functions[index]]
  }

  exported(name: string, kind: Kind): number | undefined {
    return this.exports.find((entry) => entry.name === name && entry.kind === kind)?.index
  }

  private readSection(id: number, reader: Reader): unknown {
    switch (id) {
      case SECTION.custom:
        return this.customSections.set(reader.name(), reader.rest())
      case SECTION.type:
        this.types = reader.vector(() => readType(reader))
        return
      case SECTION.import:
        this.imports = reader.vector(() => this.readImport(reader))
        this.importedFunctions = this.functions.length
        return
      case SECTION.function:
        return reader.vector(() => this.declare('function', reader))
      case SECTION.table:
        return reader.vector(() => this.declare('table', reader))
      case SECTION.memory:
        return reader.vector(() => this.declare('memory', reader))
      case SECTION.tag:
        return reader.vector(() => this.declare('tag', reader))
      case SECTION.global:
        return reader.vector(() => {
          this.declare('global', reader)
          this.globals[this.globals.length - 1].value = this.readExpression(reader)
        })
      case SECTION.export:
        this.exports = reader.vector(() => ({ name: reader.name(), kind: readKind(reader), index: reader.unsigned() }))
        return
      case SECTION.start:
        this.start = reader.unsigned()
        return
      case SECTION.element:
        return reader.vector(() => this.readElements(reader))
      case SECTION.code:
        this.bodies = reader.vector(() => reader.sized()).map(({ at, end }) => ({ start: at, end }))
        return
      case SECTION.data:
        this.data = reader.vector(() => this.readData(reader))
        return
      case SECTION.dataCount:
        return
      default:
        damaged(`it has an unknown section, ${id}`)
    }
  }

  private readImport(reader: Reader): Import {
    const start = reader.at
    const [module, name, kind] = [reader.name(), reader.name(), readKind(reader)]
    this.declare(kind, reader)
    return { module, name, kind, start, end: reader.at }
  }

  /** Reads the type of something that is imported or defined, and gives it the next index of its kind. */
  private declare(kind: Kind, reader: Reader): void {
    if (kind === 'function') this.functions.push(reader.unsigned())
    else if (kind === 'table') {
      this.tables.push(reader.valueType())
      readLimits(reader)
    } else if (kind === 'memory') {
      if (this.memory) unsupported('several memories')
      this.memory = readLimits(reader)
    } else if (kind === 'global') {
      this.globals.push({ type: reader.valueType() })
      reader.byte()
    } else {
      reader.byte()
      this.tags.push(reader.unsigned())
    }
  }

  private readElements(reader: Reader): void {
    const flags = reader.unsigned()
    const [passive, explicit, expressions] = [flags & 1, flags & 2, flags & 4]
    if (!passive && explicit) reader.unsigned()
    if (!passive) this.readExpression(reader)
    if ((passive || explicit) && expressions) reader.valueType()
    else if (passive || explicit) reader.byte()
    reader.vector(() => (expressions ? this.readExpression(reader) : this.readReference(reader)))
  }

  private readData(reader: Reader): DataSegment {
    const flags = reader.unsigned()
    if (flags === 2) reader.unsigned()
    const address = flags === 1 ? undefined : this.readExpression(reader)
    return { address, bytes: reader.sized().rest() }
  }

  private readReference(reader: Reader): void {
    this.references.push({ start: reader.at, index: reader.unsigned(), end: reader.at })
  }

  private readExpression(reader: Reader): Span {
    const start = reader.at
    for (let op = reader.opcode(); op !== OP.end; op = reader.opcode()) {
      if (op === OP.refFunc) this.readReference(reader)
      else if (op === OP.refNull) reader.valueType()
      else if (op === OP.globalGet) reader.unsigned()
      else {
        const { numbers, bytes } = INSTRUCTIONS[op] ?? reader.refuseOpcode(op)
        if (numbers > 0) reader.signed()
        reader.skip(bytes)
      }
    }
    return { start, end: reader.at }
  }
}

function checkHeader(bytes: Uint8Array): void {
  const matching = HEADER.findIndex((byte, at) => bytes[at] !== byte)
  if (matching === -1) return
  if (matching < 4) {
    const cause = bytes.length === 0 ? 'it is empty' : 'it does not start with \\0asm'
    throw new LoadError('INVALID_MODULE', `this is not a WebAssembly module: ${cause}`)
  }
  if (bytes[6] === 1) unsupported('the component model, as WASI preview 2 does')
  damaged(bytes.length < HEADER.length ? 'it is cut short in its header' : 'its version is not 1')
}

function readType(reader: Reader): Signature {
  const form = reader.byte()
  if (form !== FUNCTION_TYPE) unsupported(`the kind of type ${hex(form)}, from a proposal such as garbage collection`)
  return { params: reader.vector(() => reader.valueType()), results: reader.vector(() => reader.valueType()) }
}

function readKind(reader: Reader): Kind {
  return KINDS[reader.byte()] ?? damaged(`an import or an export at byte ${reader.at - 1} is of no known kind`)
}

function readLimits(reader: Reader): { initial: number; maximum: number } {
  const flags = reader.byte()
  if (flags > 15) damaged(`the limits at byte ${reader.at - 1} have unknown flags`)
  if (flags & 4) unsupported('memory64')
  if (flags & 2) unsupported('shared memory')
  if (flags & 8) unsupported('a custom page size')
  return { initial: reader.unsigned(), maximum: flags & 1 ? reader.unsigned() : 2 ** 32 / WASM_PAGE }
}
