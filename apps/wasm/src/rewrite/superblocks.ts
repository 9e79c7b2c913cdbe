/**
 * Finds the superblocks of a function, and the TLB lookups that each needs.
 *
 * A superblock is code that is entered only at its top, and calls nothing: here it runs from one access to a later
 * one, and `br_if` may leave it on the way. It may open blocks, if no operand waits beneath them. No page can move
 * while it runs, so accesses at nearby offsets from one pointer share a lookup: the fields of a struct, a stack frame,
 * static data, an unrolled loop.
 *
 * To see which accesses those are, each i32 on the stack or in a local is numbered as some value plus a constant.
 */
import { type Body, closesLabel, type Instruction } from '../binary/code.ts'
import { INDIVISIBLE, INSTRUCTIONS, type InstructionKind, OP, WRITE } from '../binary/opcodes.ts'
import { OperandStack } from '../binary/operand-stack.ts'
import type { ValueType } from '../binary/types.ts'
import { PAGE_SHIFT } from '../processor/layout.ts'

/**
 * Bytes that lie across two pages take the slow path, and the wider a lookup is, the more often they do. So each
 * access may widen a lookup by only so much, and only so far.
 */
const MAX_WIDENING = 64
const MAX_WIDTH = 256
/** After a miss the rest of a superblock is slow, so it should not be long. */
const MAX_LOOKUPS = 12
/** A block's type can have 1,000 values. */
const MAX_STACK = 64

/** The number of the value 0, so that a constant is that value plus itself. */
export const ZERO = 0

/** One translation, for the bytes from `low` up to `high` past some value. */
export interface Lookup {
  readonly value: number
  low: number
  high: number
  write: boolean
  /** Whether each access is to all of those bytes, and claims that they are aligned. */
  aligned: boolean
  /** The least constant that an access has in its address, as opposed to its offset. */
  leastAddend: number
  /** The first access, at which it is made; the constant in its address; and the block's operand stack there. */
  readonly at: number
  readonly addend: number
  readonly stack: readonly ValueType[]
  /** How many times the superblock could have been left before it. */
  readonly exits: number
}

export interface Access {
  /** Its place in the code. */
  readonly at: number
  readonly lookup: Lookup
  /** From the lookup's value. */
  readonly position: number
}

export interface Superblock {
  readonly lookups: Lookup[]
  readonly accesses: Access[]
  /** How many values at the bottom of the block's operand stack it leaves alone. */
  untouched: number
  /** The block's operand stack after the last access. */
  stack: readonly ValueType[]
}

export function findSuperblocks(body: Body): Superblock[] {
  const finder = new Finder(body.locals.length)
  const { code } = body
  for (let at = 0; at < code.length; at++) finder.step(code[at], at)
  return finder.found
}

/** Whether an instruction transfers control, but for `br_if`, or may move a page. */
function endsSuperblock(op: number): boolean {
  if (op <= OP.catchAll) return op !== OP.brIf
  return op === OP.memoryGrow || (op >= OP.memoryInit && op <= OP.memoryFill)
}

class Finder {
  readonly found: Superblock[] = []
  private current: Superblock | undefined = undefined
  private readonly stack = new OperandStack()
  /** By height on the stack, and by local: the number of a value, and the constant that is added to it. */
  private readonly values: number[] = []
  private readonly addends: number[] = []
  private readonly localValues: Int32Array
  private readonly localAddends: Int32Array
  /** By local: the `epoch` in which its value was last known. Where paths join, a new one begins. */
  private readonly localEpochs: Int32Array
  private epoch = 1
  private lastValue = ZERO
  private exits = 0
  /** The least height of the stack since the superblock began. */
  private lowest = 0

  constructor(locals: number) {
    this.localValues = new Int32Array(locals)
    this.localAddends = new Int32Array(locals)
    this.localEpochs = new Int32Array(locals)
  }

  step(instruction: Instruction, at: number): void {
    const { stack } = this
    const { op, type, label } = instruction
    if (op === OP.block && stack.height === stack.base) {
      stack.step(instruction)
      return
    }
    if (endsSuperblock(op)) {
      this.current = undefined
      this.epoch++
      stack.step(instruction)
      // What it has pushed is new, and so are a block's parameters, which a loop's next round may change.
      const pushed = closesLabel(op) || op === OP.else ? (label as Instruction).type : type
      const count = Math.min(stack.height, Math.max(pushed.params.length, pushed.results.length))
      for (let height = stack.height - count; height < stack.height; height++) this.forget(height)
      return
    }
    const bottom = stack.height - type.params.length
    const kind = INSTRUCTIONS[op]
    const accesses = kind !== undefined && kind.size > 0 && this.addAccess(instruction, kind, at, bottom)
    this.lowest = Math.min(this.lowest, op === OP.brIf ? this.leave(instruction, bottom) : bottom)
    stack.step(instruction)
    if (stack.height > bottom || op === OP.localSet) this.evaluate(instruction, bottom)
    if (accesses && this.current) {
      this.current.untouched = this.lowest - stack.base
      this.current.stack = stack.inBlock()
    }
  }

  /** Counts an exit, and returns the height of the first value that it carries. */
  private leave({ label }: Instruction, bottom: number): number {
    const { op, type } = label as Instruction
    this.exits++
    return bottom - (op === OP.loop ? type.params : type.results).length
  }

  /** Numbers the result of an instruction, whose first operand was at `height`. */
  private evaluate({ op, value }: Instruction, height: number): void {
    const { values, addends } = this
    if (op === OP.localGet) {
      if (this.localEpochs[value] !== this.epoch) this.setLocal(value, ++this.lastValue, 0)
      values[height] = this.localValues[value]
      addends[height] = this.localAddends[value]
    } else if (op === OP.localSet || op === OP.localTee) this.setLocal(value, values[height], addends[height])
    else if (op === OP.i32Const) {
      values[height] = ZERO
      addends[height] = value
    } else if (op === OP.i32Add && (values[height] === ZERO || values[height + 1] === ZERO)) {
      values[height] += values[height + 1]
      addends[height] = (addends[height] + addends[height + 1]) | 0
    } else if (op === OP.i32Sub && values[height + 1] === ZERO) {
      addends[height] = (addends[height] - addends[height + 1]) | 0
    } else this.forget(height)
  }

  private setLocal(local: number, value: number, addend: number): void {
    this.localValues[local] = value
    this.localAddends[local] = addend
    this.localEpochs[local] = this.epoch
  }

  private forget(height: number): void {
    this.values[height] = ++this.lastValue
    this.addends[height] = 0
  }

  /** False if the access is in no superblock, and so always takes the slow path. */
  private addAccess(instruction: Instruction, { size, mode }: InstructionKind, at: number, height: number): boolean {
    const { stack } = this
    if (stack.height - stack.base > MAX_STACK) {
      this.current = undefined
      return false
    }
    const offset = instruction.value >>> 0
    const constant = (this.addends[height] >>> 0) + offset
    if (this.values[height] === ZERO && (constant + size > 2 ** 32 || constant % size !== 0)) this.forget(height)
    // An atomic access must be aligned, which only a lookup of its own tests.
    if (mode & INDIVISIBLE) this.forget(height)
    const value = this.values[height]
    const addend = this.addends[height]
    const position = value === ZERO ? constant : addend + offset
    const write = (mode & WRITE) !== 0

    let lookup = this.lookupFor(value, position, position + size, write)
    if (lookup === undefined) {
      const { lookups } = this.superblockWithRoom()
      const aligned = size === 1 << instruction.detail
      const [low, high] = [position, position + size]
      const { exits } = this
      lookup = { value, low, high, write, aligned, leastAddend: addend, at, addend, stack: stack.inBlock(), exits }
      lookups.push(lookup)
    } else {
      lookup.aligned &&= position >= lookup.low && position + size <= lookup.high
      lookup.low = Math.min(lookup.low, position)
      lookup.high = Math.max(lookup.high, position + size)
      lookup.leastAddend = Math.min(lookup.leastAddend, addend)
      lookup.write ||= write
    }
    this.current?.accesses.push({ at, lookup, position })
    return true
  }

  /** An earlier lookup that can serve these bytes too. */
  private lookupFor(value: number, low: number, high: number, write: boolean): Lookup | undefined {
    for (const lookup of this.current?.lookups ?? []) {
      if (lookup.value !== value) continue
      // A store that may never run must not make a load ask for a writable page: it might miss for ever.
      if (write && !lookup.write && lookup.exits !== this.exits) continue
      if (value === ZERO) {
        if (lookup.low >>> PAGE_SHIFT === low >>> PAGE_SHIFT) return lookup
        continue
      }
      const width = Math.max(lookup.high, high) - Math.min(lookup.low, low)
      if (width <= MAX_WIDTH && width - (lookup.high - lookup.low) <= MAX_WIDENING) return lookup
    }
    return undefined
  }

  private superblockWithRoom(): Superblock {
    if (this.current === undefined || this.current.lookups.length === MAX_LOOKUPS) {
      this.current = { lookups: [], accesses: [], untouched: 0, stack: [] }
      this.found.push(this.current)
      this.lowest = this.stack.height
    }
    return this.current
  }
}
