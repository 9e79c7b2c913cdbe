/**
 * Adds the places at which a thread can be preempted: where it has spent its budget, and, while schedules are being
 * explored, before each access to memory that another thread might see.
 *
 * Each round of a loop spends one unit. The call is made outside the loop, so that a tight loop stays free of calls:
 *
 *   loop $outer
 *     if (budget < 0) preempt()
 *     loop  if (--budget < 0) br $outer;  …  end
 *   end
 */
import { type Body, Instruction } from '../binary/code.ts'
import { INSTRUCTIONS, OP, WRITE } from '../binary/opcodes.ts'
import { PREEMPTION, REGISTER } from '../processor/layout.ts'
import type { Additions } from './additions.ts'
import { constant, end, getRegister, plain, rarely, rarelyBranch, setRegister } from './instructions.ts'
import { privateAccesses } from './private-accesses.ts'

export function addPreemption(body: Body, index: number, atAccesses: boolean, additions: Additions): void {
  const preempt = (reason: number, start: number) => rarely([constant(reason), additions.call('preempt', start)])
  const unshared = atAccesses ? privateAccesses(body) : undefined
  const outerLoops = new Map<Instruction | undefined, Instruction>()
  const code: Instruction[] = []
  let spent = false
  /** The `try` whose handlers this is in. A thread cannot be resumed there. */
  let handling: Instruction | undefined
  for (const instruction of body.code) {
    const { op, start } = instruction
    if (op === OP.catch || op === OP.catchAll) handling ??= instruction.label
    if (handling !== undefined) {
      code.push(instruction)
      if (op === OP.end && instruction.label === handling) handling = undefined
      continue
    }
    if (op === OP.loop) {
      const outer = new Instruction(OP.loop, instruction.type)
      outerLoops.set(instruction, outer)
      code.push(outer, ...isSpent(), ...preempt(PREEMPTION.budget, start))
      code.push(instruction, ...spend(), ...isSpent(), rarelyBranch(outer))
      continue
    }
    if (!spent && mayRecur(instruction, index)) {
      code.push(...spend(), ...isSpent(), ...preempt(PREEMPTION.budget, start))
      spent = true
    } else if (unshared && !unshared.has(instruction)) {
      const reason = reasonOf(op)
      if (reason !== undefined) code.push(getRegister(REGISTER.stepping), ...preempt(reason, start))
    }
    code.push(instruction)
    // Past a join, the code may have been reached without spending.
    if (op === OP.end || op === OP.else) spent = false
    const outer = op === OP.end ? outerLoops.get(instruction.label) : undefined
    if (outer) code.push(end(outer))
  }
  body.code = code
}

function spend(): Instruction[] {
  return [getRegister(REGISTER.budget), constant(1), plain(OP.i32Sub), setRegister(REGISTER.budget)]
}

function isSpent(): Instruction[] {
  return [getRegister(REGISTER.budget), constant(0), plain(OP.i32LtS)]
}

/** Every cycle of calls has an indirect one, or one to a function that comes no later than its caller. */
function mayRecur({ op, value, end }: Instruction, caller: number): boolean {
  return op === OP.callIndirect || (op === OP.call && end !== 0 && value <= caller)
}

function reasonOf(op: number): number | undefined {
  if (op === OP.memoryCopy || op === OP.memoryFill) return PREEMPTION.write
  const mode = INSTRUCTIONS[op]?.mode
  if (!mode) return undefined
  return mode & WRITE ? PREEMPTION.write : PREEMPTION.read
}
