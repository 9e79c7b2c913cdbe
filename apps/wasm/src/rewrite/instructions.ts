/** Makes the instructions that the passes insert. */
import { type Body, Instruction, POPS, POPS_CONDITION, PUSHES, withLabel } from '../binary/code.ts'
import { INSTRUCTIONS, type InstructionKind, OP } from '../binary/opcodes.ts'
import { I32, VOID } from '../binary/types.ts'

export const constant = (value: number): Instruction => new Instruction(OP.i32Const, PUSHES[I32], value)
export const plain = (op: number): Instruction => new Instruction(op, (INSTRUCTIONS[op] as InstructionKind).type)
export const getRegister = (register: number): Instruction => new Instruction(OP.registerGet, PUSHES[I32], register)
export const setRegister = (register: number): Instruction => new Instruction(OP.registerSet, POPS[I32], register)

export const getLocal = ({ locals }: Body, local: number): Instruction =>
  new Instruction(OP.localGet, PUSHES[locals[local]], local)
export const setLocal = ({ locals }: Body, local: number): Instruction =>
  new Instruction(OP.localSet, POPS[locals[local]], local)

export const branch = (label: Instruction): Instruction => withLabel(OP.br, VOID, label)
export const end = (label: Instruction): Instruction => withLabel(OP.end, VOID, label)

/** Pops a condition, and runs `code` if it holds. */
export function when(code: Instruction[]): Instruction[] {
  const label = new Instruction(OP.if, VOID)
  return [label, ...code, end(label)]
}

/** The same for a condition that seldom holds. */
export function rarely(code: Instruction[]): Instruction[] {
  const block = when(code)
  block[0].unlikely = true
  return block
}

export function rarelyBranch(label: Instruction): Instruction {
  return Object.assign(withLabel(OP.brIf, POPS_CONDITION, label), { unlikely: true })
}
