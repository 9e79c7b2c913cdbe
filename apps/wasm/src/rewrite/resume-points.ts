/**
 * Prepares a function for being entered in its middle, at a call that had suspended its thread: a *resume point*.
 *
 * WebAssembly can branch only to the end of a block. So the code before each point, and before each block, loop or
 * `if` that holds one, is made to end a new block, which the operand stack gets past by way of locals.
 */
import { type Body, closesLabel, Instruction, opensLabel } from '../binary/code.ts'
import { OP } from '../binary/opcodes.ts'
import { OperandStack } from '../binary/operand-stack.ts'
import { type ValueType, VOID } from '../binary/types.ts'
import { unsupported } from '../errors.ts'
import { end, getLocal, setLocal } from './instructions.ts'

/** A point, or a construct that holds some. Points are numbered from 1, in the order of the code. */
export interface Stop {
  readonly instruction: Instruction
  /** The new block whose end comes just before it, which is not opened yet. A `block` at the top of an arm needs none. */
  readonly label: Instruction | undefined
  /** The local that holds the condition of an `if`, or the function that an indirect call has chosen. */
  readonly selector: number | undefined
  /** The number of its last point; and for an `if`, of the last before `else`. */
  last: number
  lastBeforeElse: number
}

/** The stops of each arm, by the instruction that starts it: a label or an `else`. */
export type Stops = Map<Instruction, Stop[]>

export function splitAtPoints(body: Body, points: ReadonlySet<Instruction>): Stops {
  const holders = labelsAround(body, points)
  const stops: Stops = new Map()
  const stack = new OperandStack()
  const temporaries = new Map<number, number>()
  const code: Instruction[] = []
  /** The constructs that are open and hold a point, with the locals in which the operands beneath each wait. */
  const open: { stop: Stop; arm: Instruction; beneath: number[] }[] = []
  let arm = body.label
  let count = 0

  const temporary = (height: number, type: ValueType): number => {
    const key = (height << 8) | type
    if (!temporaries.has(key)) temporaries.set(key, body.locals.push(type) - 1)
    return temporaries.get(key) as number
  }
  /** Moves the operands from `height` upwards into locals. */
  const spill = (height: number): number[] => {
    const locals: number[] = []
    for (let at = height; at < stack.height; at++) locals.push(temporary(at, stack.typeAt(at)))
    for (const local of locals.toReversed()) code.push(setLocal(body, local))
    return locals
  }
  const load = (locals: number[]): void => {
    for (const local of locals) code.push(getLocal(body, local))
  }
  /** Puts operands back under the results that have just been pushed. */
  const slideUnder = (beneath: number[]): void => {
    if (beneath.length > 0) load([...beneath, ...spill(stack.base + beneath.length)])
  }

  for (const instruction of body.code) {
    const { op, type } = instruction
    if (op === OP.returnCall || op === OP.returnCallIndirect) unsupported('tail calls together with threads')
    if (points.has(instruction) || holders.has(instruction)) {
      if (opensLabel(op) && type.params.length > 0) unsupported('blocks with parameters together with threads')
      const atTop = code.length === 0 || code.at(-1) === arm
      const label = atTop && op === OP.block ? undefined : new Instruction(OP.block, VOID)
      const beneath = spill(stack.base)
      const operands = beneath.splice(beneath.length - (op === OP.if ? 1 : type.params.length))
      const selector = op === OP.if || op === OP.callIndirect ? operands.at(-1) : undefined
      const stop = { instruction, label, selector, last: count + 1, lastBeforeElse: Number.POSITIVE_INFINITY }
      if (stops.get(arm)?.push(stop) === undefined) stops.set(arm, [stop])
      if (label) code.push(end(label))
      load(operands)
      code.push(instruction)
      stack.step(instruction)
      if (opensLabel(op)) {
        open.push({ stop, arm, beneath })
        arm = instruction
      } else {
        count++
        slideUnder(beneath)
      }
      continue
    }
    code.push(instruction)
    stack.step(instruction)
    const inner = open.at(-1)
    if (inner === undefined || inner.stop.instruction !== instruction.label) continue
    if (op === OP.else) {
      inner.stop.lastBeforeElse = count
      arm = instruction
    } else if (closesLabel(op)) {
      open.pop()
      inner.stop.last = count
      arm = inner.arm
      slideUnder(inner.beneath)
    }
  }
  body.code = code
  return stops
}

/** The labels that hold a point. */
function labelsAround({ code }: Body, points: ReadonlySet<Instruction>): Set<Instruction> {
  const holders = new Set<Instruction>()
  const open: Instruction[] = []
  for (const instruction of code) {
    if (opensLabel(instruction.op)) open.push(instruction)
    else if (instruction.op === OP.catch || instruction.op === OP.catchAll) open[open.length - 1] = instruction
    else if (closesLabel(instruction.op)) open.pop()
    else if (points.has(instruction)) {
      for (let depth = open.length - 1; depth >= 0 && !holders.has(open[depth]); depth--) {
        // Nothing can branch into a handler.
        if (!opensLabel(open[depth].op)) unsupported('a thread switch inside an exception handler')
        holders.add(open[depth])
      }
    }
  }
  return holders
}
