/** Runs DWARF's line program, whose opcodes spell out a table of address, file and line. */
import type { Reader } from '../binary/reader.ts'
import { fixed, take } from './fields.ts'
import type { LineHeader } from './line-header.ts'

/** The rows for one stretch of code, in order of address. Each holds until the next, and the last until `end`. */
export interface Sequence {
  addresses: number[]
  files: (string | undefined)[]
  lines: number[]
  end: number
}

const OPCODE = { extended: 0, copy: 1, advancePc: 2, advanceLine: 3, setFile: 4, constAddPc: 8, fixedAdvancePc: 9 }
const EXTENDED = { endSequence: 1, setAddress: 2 }
const LAST_OPCODE = 255

/** Reads the next sequence. Throws a `LoadError` on damage. */
export function readSequence(program: Reader, header: LineHeader): Sequence {
  const { instructionLength, lineBase, lineRange, opcodeBase, operandCounts } = header
  const sequence: Sequence = { addresses: [], files: [], lines: [], end: 0 }
  let address = 0
  let file = 1
  let line = 1
  const stepOf = (special: number) => Math.floor((special - opcodeBase) / lineRange) * instructionLength
  const addRow = () => {
    sequence.addresses.push(address)
    sequence.files.push(header.files[file])
    sequence.lines.push(line)
  }

  for (;;) {
    const opcode = program.byte()
    if (opcode >= opcodeBase) {
      address += stepOf(opcode)
      line += lineBase + ((opcode - opcodeBase) % lineRange)
      addRow()
    } else if (opcode === OPCODE.extended) {
      const length = program.unsigned() - 1
      const extended = program.byte()
      if (extended === EXTENDED.endSequence) return { ...sequence, end: address }
      if (extended === EXTENDED.setAddress) address = fixed(program, length)
      else take(program, length)
    } else if (opcode === OPCODE.copy) addRow()
    else if (opcode === OPCODE.advancePc) address += program.unsigned() * instructionLength
    else if (opcode === OPCODE.advanceLine) line += program.signed()
    else if (opcode === OPCODE.setFile) file = program.unsigned()
    else if (opcode === OPCODE.constAddPc) address += stepOf(LAST_OPCODE)
    else if (opcode === OPCODE.fixedAdvancePc) address += fixed(program, 2)
    else for (let left = operandCounts[opcode - 1]; left > 0; left--) program.unsigned()
  }
}
