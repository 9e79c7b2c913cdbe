/**
 * Notes where a user's function calls the library, in the register `callSite`. A checked heap wants the place of every
 * allocation and every free, and a stack trace of the engine's costs a thousand times what they do.
 */
import type { Body } from '../binary/code.ts'
import { OP } from '../binary/opcodes.ts'
import { REGISTER } from '../processor/layout.ts'
import { constant, setRegister } from './instructions.ts'

export function noteCallSites(body: Body, isUser: (index: number) => boolean): void {
  body.code = body.code.flatMap((instruction) => {
    const { op, value, start } = instruction
    const mayLeave = op === OP.callIndirect || (op === OP.call && !isUser(value))
    return mayLeave ? [constant(start), setRegister(REGISTER.callSite), instruction] : instruction
  })
}
