/** Decodes a function's body into a list of instructions, on which the rewriter's passes work. */
import { damaged, unsupported } from '../errors.ts'
import type { Module } from './module.ts'
import { INSTRUCTIONS, OP } from './opcodes.ts'
import { Reader } from './reader.ts'
import { I32, isValueType, type Signature, signature, type ValueType, VOID } from './types.ts'

export class Instruction {
  /** Where its bytes end in the file; 0 if the rewriter has made it. */
  end = 0
  /** Of an access: the exponent of the alignment that it claims. Of `call_indirect`: the table. */
  detail = 0
  /**
   * A label is the `block`, `loop`, `if` or `try` that opens it, so a pass can add blocks and renumber nothing. A
   * branch has its target here; `else`, `catch`, `end` and `delegate` the label that they belong to.
   */
  label: Instruction | undefined = undefined
  /** Of `br_table`, with the default last; and the one target of `delegate`. */
  targets: Instruction[] | undefined = undefined
  /** Of `if` and `br_if`: the condition seldom holds. */
  unlikely = false

  constructor(
    readonly op: number,
    /** What it pops and pushes. That of a label is its block's type; a branch leaves out the values that it carries. */
    readonly type: Signature,
    /** Its first immediate: an index, a constant, or the offset of an access. */
    readonly value = 0,
    /** Where it starts in the file, or the instruction for whose sake it was made. */
    public start = 0,
  ) {}
}

export interface Body {
  /** The label of the function as a whole, which the last instruction ends. */
  readonly label: Instruction
  readonly paramCount: number
  /** The parameters come first. A pass may add more. */
  readonly locals: ValueType[]
  code: Instruction[]
}

export const EMPTY_BLOCK = 0x40
export const POPS_CONDITION = signature('i:')
const SELECT = signature('rri:r')
/** Engines take no more. */
const MAX_LOCALS = 50_000

/** By value type: the signatures that push one such value, pop one, and do both. */
export const PUSHES: Signature[] = []
export const POPS: Signature[] = []
const KEEPS: Signature[] = []
for (let type = 0; type <= I32; type++) {
  PUSHES.push({ params: [], results: [type] })
  POPS.push({ params: [type], results: [] })
  KEEPS.push({ params: [type], results: [type] })
}

export function opensLabel(op: number): boolean {
  return (op >= OP.block && op <= OP.if) || op === OP.try
}

export function closesLabel(op: number): boolean {
  return op === OP.end || op === OP.delegate
}

/** Whether it starts another arm of its label. */
export function dividesLabel(op: number): boolean {
  return op === OP.else || op === OP.catch || op === OP.catchAll
}

export function neverFallsThrough(op: number): boolean {
  return (
    op === OP.br ||
    op === OP.brTable ||
    op === OP.return ||
    op === OP.unreachable ||
    op === OP.throw ||
    op === OP.rethrow ||
    op === OP.returnCall ||
    op === OP.returnCallIndirect
  )
}

/** The body of a function that the module defines. Code that follows a branch, and so can never run, is left out. */
export function decodeBody(module: Module, index: number): Body {
  const { start, end } = module.bodies[index - module.importedFunctions]
  const reader = new Reader(module.bytes, start, end)
  const { params, results } = module.typeOf(index) ?? VOID
  const locals = [...params]
  reader.vector(() => {
    const [count, type] = [reader.unsigned(), reader.valueType()]
    if (locals.length + count > MAX_LOCALS) damaged(`function ${index} has more than ${MAX_LOCALS} locals`)
    for (let local = 0; local < count; local++) locals.push(type)
  })
  const label = new Instruction(OP.block, { params: [], results }, 0, start)
  const decoder = new Decoder(module, reader, locals, [label])
  const { labels } = decoder
  const code: Instruction[] = []
  let deadFrom = 0
  while (labels.length > 0) {
    const at = reader.at
    const depth = labels.length
    const instruction = decoder.next()
    const { op } = instruction
    instruction.start = at
    instruction.end = reader.at
    if (deadFrom === depth && (closesLabel(op) || dividesLabel(op))) deadFrom = 0
    if (deadFrom !== 0) continue
    code.push(instruction)
    if (neverFallsThrough(op)) deadFrom = depth
  }
  return { label, paramCount: params.length, locals, code }
}

/** It takes invalid code too, without a crash, since it is also asked which instruction an engine has refused. */
class Decoder {
  constructor(
    private readonly module: Module,
    private readonly reader: Reader,
    private readonly locals: ValueType[],
    /** Those that are open, from the outermost. */
    readonly labels: Instruction[],
  ) {}

  next(): Instruction {
    const { reader } = this
    const op = reader.opcode()
    const kind = INSTRUCTIONS[op]
    if (kind === undefined) return op >= OP.localGet && op <= OP.tableGet ? this.variable(op) : this.control(op)
    let instruction: Instruction
    if (kind.size > 0) {
      const alignment = reader.unsigned()
      if (alignment >= 0x40 && alignment < 0x80) unsupported('several memories')
      instruction = new Instruction(op, kind.type, reader.unsigned() | 0)
      instruction.detail = alignment
    } else if (kind.numbers === 0) instruction = new Instruction(op, kind.type)
    else {
      instruction = new Instruction(op, kind.type, op === OP.i32Const ? reader.signed() : reader.unsigned() | 0)
      if (kind.numbers > 1) reader.unsigned()
    }
    reader.skip(kind.bytes)
    return instruction
  }

  private variable(op: number): Instruction {
    const index = this.reader.unsigned()
    if (op === OP.tableGet) return new Instruction(op, { params: [I32], results: [this.module.tables[index]] }, index)
    const type = op >= OP.globalGet ? this.module.globals[index]?.type : this.locals[index]
    const signatures = op === OP.localTee ? KEEPS : op === OP.localGet || op === OP.globalGet ? PUSHES : POPS
    return new Instruction(op, signatures[type], index)
  }

  private control(op: number): Instruction {
    const { reader, module, labels } = this
    switch (op) {
      case OP.block:
      case OP.loop:
      case OP.if:
      case OP.try:
        labels.push(new Instruction(op, this.blockType()))
        return labels[labels.length - 1]
      case OP.else:
      case OP.catchAll:
        return withLabel(op, VOID, labels[labels.length - 1])
      case OP.catch: {
        const results = module.types[module.tags[reader.unsigned()]]?.params
        return withLabel(op, { params: [], results }, labels[labels.length - 1])
      }
      case OP.end:
        return withLabel(op, VOID, labels.pop() as Instruction)
      case OP.delegate:
        return Object.assign(withLabel(op, VOID, labels.pop() as Instruction), { targets: [this.target()] })
      case OP.br:
      case OP.rethrow:
        return withLabel(op, VOID, this.target())
      case OP.brIf:
        return withLabel(op, POPS_CONDITION, this.target())
      case OP.brTable: {
        const instruction = new Instruction(op, POPS_CONDITION)
        instruction.targets = reader.vector(() => this.target())
        instruction.targets.push(this.target())
        return instruction
      }
      case OP.unreachable:
      case OP.return:
        return new Instruction(op, VOID)
      case OP.throw:
        return new Instruction(op, VOID, reader.unsigned())
      case OP.call:
      case OP.returnCall: {
        const index = reader.unsigned()
        return new Instruction(op, module.typeOf(index), index)
      }
      case OP.callIndirect:
      case OP.returnCallIndirect: {
        const index = reader.unsigned()
        const { params, results } = module.types[index] ?? VOID
        const instruction = new Instruction(op, { params: [...params, I32], results }, index)
        instruction.detail = reader.unsigned()
        return instruction
      }
      case OP.typedSelect:
        reader.vector(() => reader.valueType())
        return new Instruction(op, SELECT)
      case OP.select:
        return new Instruction(op, SELECT)
      case OP.refNull:
        return new Instruction(op, PUSHES[reader.valueType()])
      default:
        return reader.refuseOpcode(op)
    }
  }

  private target(): Instruction {
    return this.labels[this.labels.length - 1 - this.reader.unsigned()]
  }

  private blockType(): Signature {
    const code = this.reader.signed()
    if (code >= 0) return this.module.types[code]
    const byte = code & 0x7f
    if (byte === EMPTY_BLOCK) return VOID
    return isValueType(byte) ? PUSHES[byte] : unsupported('a type from a proposal such as garbage collection')
  }
}

export function withLabel(op: number, type: Signature, label: Instruction): Instruction {
  const instruction = new Instruction(op, type)
  instruction.label = label
  return instruction
}
