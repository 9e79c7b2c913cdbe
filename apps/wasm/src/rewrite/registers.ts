/**
 * Moves a C program's stack pointer and thread-local base from globals into registers, where a thread switch can
 * reach them, and tests each new stack pointer against the running thread's stack.
 */
import type { Body, Instruction } from '../binary/code.ts'
import { OP } from '../binary/opcodes.ts'
import { REGISTER } from '../processor/layout.ts'
import type { Additions } from './additions.ts'
import { getRegister, plain, rarely, setRegister } from './instructions.ts'

/** `registers` gives the register of each such global, by its index. */
export function useRegisters(body: Body, registers: ReadonlyMap<number, number>, additions: Additions): void {
  const code: Instruction[] = []
  for (const instruction of body.code) {
    const { op, value, start } = instruction
    const register = op === OP.globalGet || op === OP.globalSet ? registers.get(value) : undefined
    if (register === undefined) code.push(instruction)
    else if (op === OP.globalGet) code.push(getRegister(register))
    else if (register !== REGISTER.stackPointer || popsFrame(code)) code.push(setRegister(register))
    else {
      code.push(setRegister(register), getRegister(register), getRegister(REGISTER.stackLimit), plain(OP.i32Sub))
      code.push(getRegister(REGISTER.stackSize), plain(OP.i32GtU), ...rarely([additions.call('overflow', start)]))
    }
  }
  body.code = code
}

/** Whether the code so far ends as a function's epilogue does. */
function popsFrame(code: Instruction[]): boolean {
  const [size, add] = code.slice(-2)
  return add?.op === OP.i32Add && size.op === OP.i32Const && size.value > 0
}
