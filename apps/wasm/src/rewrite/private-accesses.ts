/**
 * Finds the accesses to a function's own stack frame that no other thread can see. Code that is not optimised keeps
 * every variable there, and a search of schedules would drown in them.
 *
 * A variable is out of others' sight unless its address is taken, and an object reaches upwards from its address. So
 * an access is private if it goes straight through the frame pointer, and ends below the least address that is taken.
 */
import type { Body, Instruction } from '../binary/code.ts'
import { INSTRUCTIONS, OP } from '../binary/opcodes.ts'
import { OperandStack } from '../binary/operand-stack.ts'
import { REGISTER } from '../processor/layout.ts'

export function privateAccesses({ code }: Body): Set<Instruction> {
  const prologue = framePointerAt(code)
  if (prologue === undefined) return new Set()
  const framePointer = code[prologue].value
  const stack = new OperandStack()
  /** By height: how far above the frame pointer that operand points, if it does. */
  const offsets: (number | undefined)[] = []
  const ends = new Map<Instruction, number>()
  let leastTaken = Number.POSITIVE_INFINITY

  for (const [at, instruction] of code.entries()) {
    const { op, value, type } = instruction
    const bottom = stack.height - type.params.length
    const operands = offsets.slice(bottom, stack.height)
    const [first] = operands
    const size = INSTRUCTIONS[op]?.size
    let result: number | undefined
    if (value === framePointer && (op === OP.localGet || at === prologue)) result = 0
    else if (value === framePointer && (op === OP.localSet || op === OP.localTee)) return new Set()
    else if (first !== undefined && op === OP.i32Add && code[at - 1].op === OP.i32Const) {
      result = first + code[at - 1].value
    } else if (op !== OP.registerSet) {
      if (size && first !== undefined) ends.set(instruction, first + value + size)
      for (const offset of operands.slice(size ? 1 : 0)) leastTaken = Math.min(leastTaken, offset ?? leastTaken)
    }
    stack.step(instruction)
    offsets.length = Math.max(0, Math.min(bottom, stack.height))
    offsets[offsets.length] = result
  }
  return new Set([...ends.keys()].filter((access) => (ends.get(access) as number) <= leastTaken))
}

/** Where the prologue, `stack pointer - size`, is stored in a local. */
function framePointerAt(code: Instruction[]): number | undefined {
  const at = code.findIndex(({ op, value }) => op === OP.registerGet && value === REGISTER.stackPointer)
  const [, size, subtract, store] = code.slice(at, at + 4).map(({ op }) => op)
  const matches = at >= 0 && size === OP.i32Const && subtract === OP.i32Sub
  return matches && (store === OP.localSet || store === OP.localTee) ? at + 3 : undefined
}
