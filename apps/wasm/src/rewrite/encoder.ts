/**
 * Encodes a function so that every access goes through the TLB.
 *
 * Each superblock is written twice. The fast copy makes its lookups inline, and calls nothing. A lookup that misses
 * branches, with the operand stack, to the same place in the slow copy, where each access is a call:
 *
 *   block $done
 *     block $second  block $first
 *       lookup; br_if $first;   load; load; store         the fast copy
 *       lookup; br_if $second;  load
 *       br $done
 *     end $first    call; call; call                      the slow copy
 *     end $second   call
 *   end $done
 */
import { type Body, closesLabel, EMPTY_BLOCK, type Instruction, opensLabel } from '../binary/code.ts'
import type { Module } from '../binary/module.ts'
import { INSTRUCTIONS, OP } from '../binary/opcodes.ts'
import { I32, I64, type Signature, type ValueType } from '../binary/types.ts'
import { Writer } from '../binary/writer.ts'
import { REGISTER } from '../processor/layout.ts'
import type { Additions } from './additions.ts'
import { testMiss, translate, translateConstant, translateWide } from './lookup.ts'
import { accessFunction, bulkFunction, writeAccess } from './slow-paths.ts'
import { type Access, findSuperblocks, type Lookup, type Superblock, ZERO } from './superblocks.ts'

export interface EncoderSettings {
  /** Whether some frames lie above 2 GiB. */
  readonly highFrames: boolean
  /** How many bytes at address 0 are never mapped. An address that wraps into them needs no test of its own. */
  readonly nullBytes: number
}

export interface EncodedBody {
  /** The declarations of the locals, and the code after them. Both last until the next function is encoded. */
  readonly locals: Uint8Array
  readonly code: Uint8Array
  /** Where in `code` the branches are that are seldom taken. */
  readonly unlikely: number[]
}

/** Engines take functions of up to 7,654,321 bytes, and 50,000 locals. */
const MAX_CODE_BYTES = 7_000_000
const NO_TARGETS: Instruction[] = []
const ALWAYS_FITS = { bytes: 1, aligned: true }

/** The uses of the locals that the encoder adds. Each type has its own of each. */
const ADDRESS = 0
const FIRST_OPERAND = 1
const FIRST_LOOKUP = 3

export class Encoder {
  /** The furthest past an address that any lookup reaches. */
  maxOffset = 0
  catchesAll = false
  private readonly out = new Writer(1 << 16)
  private readonly declarations = new Writer()
  private body!: Body
  private unlikely: number[] = []
  private temporaries = new Map<number, number>()
  /** How many labels are open, and how many were when each of those was opened. */
  private depth = 0
  private depths = new Map<Instruction, number>()
  private onInstruction: ((offset: number, origin: number) => void) | undefined = undefined

  constructor(
    private readonly module: Module,
    private readonly additions: Additions,
    private readonly settings: EncoderSettings,
  ) {}

  /** `onInstruction` is told where in `code` each instruction starts, and where it started in the module. */
  encode(body: Body, onInstruction?: (offset: number, origin: number) => void): EncodedBody {
    this.body = body
    this.onInstruction = onInstruction
    this.temporaries = new Map()
    this.writeCode(findSuperblocks(body))
    if (this.out.length > MAX_CODE_BYTES) this.writeCode([])
    return { locals: this.declareLocals(), code: this.out.written, unlikely: this.unlikely }
  }

  private writeCode(superblocks: Superblock[]): void {
    const { code, label } = this.body
    this.out.length = 0
    this.unlikely = []
    this.depth = 1
    this.depths = new Map([[label, 0]])
    let at = 0
    for (const superblock of superblocks) {
      for (const first = superblock.accesses[0].at; at < first; at++) this.write(code[at])
      at = this.writeSuperblock(superblock)
    }
    for (; at < code.length; at++) this.write(code[at])
  }

  private declareLocals(): Uint8Array {
    const { locals, paramCount } = this.body
    const runs: [count: number, type: ValueType][] = []
    for (let local = paramCount; local < locals.length; local++) {
      if (runs.at(-1)?.[1] === locals[local]) runs[runs.length - 1][0]++
      else runs.push([1, locals[local]])
    }
    const out = this.declarations
    out.length = 0
    return out.vector(runs, ([count, type]) => out.unsigned(count).byte(type)).written
  }

  /** Returns the place of the instruction after it. */
  private writeSuperblock({ lookups, accesses, untouched, stack }: Superblock): number {
    const { out } = this
    const { code } = this.body
    const start = accesses[0].at
    const end = accesses[accesses.length - 1].at + 1
    // Both copies need its blocks, so they are opened before it. All that is on the stack is used up inside them.
    for (let at = start; at < end; at++) {
      if (code[at].op === OP.block) this.open(code[at], { params: lookups[0].stack, results: code[at].type.results })
    }

    const params = lookups[0].stack.slice(untouched)
    this.writeBlockType(out.byte(OP.block), { params, results: stack.slice(untouched) })
    for (let index = lookups.length - 1; index >= 0; index--) {
      this.writeBlockType(out.byte(OP.block), { params, results: lookups[index].stack.slice(untouched) })
    }
    this.depth += lookups.length + 1

    let at = start
    for (const access of accesses) {
      for (; at < access.at; at++) if (code[at].op !== OP.block) this.write(code[at])
      this.writeFastAccess(code[at++], access, lookups.indexOf(access.lookup))
    }
    out.byte(OP.br).byte(lookups.length)

    for (let slow = start, next = 0; slow < end; slow++) {
      if (next < lookups.length && lookups[next].at === slow) {
        out.byte(OP.end)
        this.depth--
        next++
      }
      if (code[slow].op !== OP.block) this.write(code[slow])
    }
    out.byte(OP.end)
    this.depth--
    return end
  }

  /** `index` is that of its lookup in the superblock, and so the depth of the label at which the slow copy goes on. */
  private writeFastAccess(instruction: Instruction, { at, lookup, position }: Access, index: number): void {
    const { out } = this
    const { params } = instruction.type
    const real = this.temporary(FIRST_LOOKUP + index, I32)
    for (let operand = params.length - 1; operand > 0; operand--) out.set(this.operand(operand, params))
    if (at === lookup.at) {
      if (lookup.value !== ZERO) out.tee(this.temporary(ADDRESS, I32))
      this.pushOperands(params)
      this.writeLookup(lookup, real)
      this.unlikely.push(out.length)
      out.byte(OP.brIf).byte(index)
      for (let operand = 1; operand < params.length; operand++) out.byte(OP.drop)
    }
    out.byte(OP.drop).get(real)
    this.pushOperands(params)
    writeAccess(out, instruction.op, position - lookup.low, this.laneOf(instruction))
  }

  /** Sets `real` to the real address of the lookup's lowest byte, and pushes whether it has missed. */
  private writeLookup({ value, low, high, write, aligned, addend, leastAddend }: Lookup, real: number): void {
    const { out } = this
    const { highFrames, nullBytes } = this.settings
    if (value === ZERO) {
      translateConstant(out, low, write)
      testMiss(out, real, ALWAYS_FITS, highFrames)
      return
    }
    // Adding a constant to an address wraps at 4 GiB, but adding an offset must not.
    const offset = low - leastAddend
    const wraps = offset > nullBytes
    const change = (wraps ? leastAddend : low) - addend
    out.get(this.temporary(ADDRESS, I32))
    if (change !== 0) out.i32(change).byte(OP.i32Add)
    if (wraps) {
      this.maxOffset = Math.max(this.maxOffset, offset)
      out.byte(OP.i64ExtendI32U).i32(offset).byte(OP.i64ExtendI32U).byte(OP.i64Add)
      translateWide(out, this.temporary(ADDRESS, I64), write)
    } else translate(out, real, write)
    testMiss(out, real, { bytes: high - low, aligned }, highFrames)
  }

  private pushOperands(params: readonly ValueType[]): void {
    for (let operand = 1; operand < params.length; operand++) this.out.get(this.operand(operand, params))
  }

  private operand(operand: number, params: readonly ValueType[]): number {
    return this.temporary(FIRST_OPERAND + operand - 1, params[operand])
  }

  private temporary(use: number, type: ValueType): number {
    const key = (use << 8) | type
    let local = this.temporaries.get(key)
    if (local === undefined) {
      local = this.body.locals.push(type) - 1
      this.temporaries.set(key, local)
    }
    return local
  }

  private laneOf({ op, end }: Instruction): number {
    return INSTRUCTIONS[op]?.bytes === 1 ? this.module.bytes[end - 1] : 0
  }

  /** Writes any instruction. An access becomes a call. */
  private write(instruction: Instruction): void {
    const { out, additions } = this
    const { op, value } = instruction
    this.onInstruction?.(out.length, instruction.start)
    if (op <= OP.catchAll) {
      this.writeControl(instruction)
      return
    }
    if (INSTRUCTIONS[op]?.size) {
      this.maxOffset = Math.max(this.maxOffset, value >>> 0)
      out.i32(value).call(accessFunction(additions, op, this.laneOf(instruction), this.settings.highFrames))
      return
    }
    switch (op) {
      case OP.localGet:
      case OP.localSet:
      case OP.localTee:
        out.byte(op).unsigned(value)
        break
      case OP.i32Const:
        out.i32(value)
        break
      case OP.refFunc:
        out.byte(op).unsigned(additions.renumber(value))
        break
      case OP.registerGet:
        out.i32(0).access(OP.i32Load, value)
        break
      case OP.registerSet:
        out.set(this.temporary(ADDRESS, I32)).i32(0).get(this.temporary(ADDRESS, I32)).access(OP.i32Store, value)
        break
      case OP.memorySize:
        out.i32(0).access(OP.i32Load, REGISTER.memorySize)
        break
      case OP.memoryGrow:
        out.call(additions.processorCall('grow'))
        break
      case OP.memoryCopy:
      case OP.memoryFill:
        out.call(bulkFunction(additions, op, this.settings.highFrames))
        break
      case OP.memoryInit:
        out.i32(value).call(additions.processorCall('init'))
        break
      case OP.dataDrop:
        out.i32(value).call(additions.processorCall('drop'))
        break
      default:
        this.writeUnchanged(instruction)
    }
  }

  private writeControl(instruction: Instruction): void {
    const { out, additions } = this
    const { op, value, label, targets = NO_TARGETS } = instruction
    if (instruction.unlikely) this.unlikely.push(out.length)
    if (opensLabel(op)) this.open(instruction, instruction.type)
    else if (closesLabel(op) || op === OP.brTable) {
      out.byte(op)
      if (op === OP.brTable) out.unsigned(targets.length - 1)
      else this.depth--
      for (const target of targets) out.unsigned(this.depthOf(target))
    } else if (op === OP.br || op === OP.brIf || op === OP.rethrow) {
      out.byte(op).unsigned(this.depthOf(label as Instruction))
    } else if (op === OP.call || op === OP.returnCall) {
      out.byte(op).unsigned(instruction.end === 0 ? value : additions.renumber(value))
    } else if (op === OP.catchAll) {
      this.catchesAll = true
      out.byte(op).i32(0).access(OP.i32Load, REGISTER.halted).byte(OP.if).byte(EMPTY_BLOCK)
      out.call(additions.processorCall('halt')).byte(OP.end)
    } else this.writeUnchanged(instruction)
  }

  private writeUnchanged({ op, start, end }: Instruction): void {
    if (end === 0) this.out.op(op)
    else this.out.copy(this.module.bytes, start, end)
  }

  private open(label: Instruction, type: Signature): void {
    this.depths.set(label, this.depth++)
    this.writeBlockType(this.out.byte(label.op), type)
  }

  private depthOf(label: Instruction): number {
    return this.depth - 1 - (this.depths.get(label) as number)
  }

  private writeBlockType(out: Writer, type: Signature): void {
    if (type.params.length > 0 || type.results.length > 1) out.signed(this.additions.typeIndex(type))
    else out.byte(type.results[0] ?? EMPTY_BLOCK)
  }
}
