/** The functions that the rewriter adds to serve one access, or one bulk operation, wherever its bytes are. */
import { EMPTY_BLOCK } from '../binary/code.ts'
import { INDIVISIBLE, INSTRUCTIONS, type InstructionKind, OP, WRITE } from '../binary/opcodes.ts'
import { I32, I64, signature } from '../binary/types.ts'
import type { Writer } from '../binary/writer.ts'
import { BOUNCE, PAGE_SIZE } from '../processor/layout.ts'
import type { Additions } from './additions.ts'
import { testMiss, translate, translateWide } from './lookup.ts'

/** Writes an access to a real address. */
export function writeAccess(out: Writer, op: number, offset: number, lane: number): void {
  const { size, mode, bytes } = INSTRUCTIONS[op] as InstructionKind
  out.access(op, offset, mode & INDIVISIBLE ? Math.log2(size) : 0)
  if (bytes > 0) out.byte(lane)
}

/** A function that does what `op` does. It takes the instruction's operands, and then its offset. */
export function accessFunction(additions: Additions, op: number, lane: number, highFrames: boolean): number {
  const key = (op << 8) | lane
  const known = additions.find(key)
  if (known !== undefined) return known
  const { type, size, mode } = INSTRUCTIONS[op] as InstructionKind
  const offset = type.params.length
  const [address, wide, real] = [0, offset + 1, offset + 2]
  return additions.add(key, { params: [...type.params, I32], results: type.results }, [I64, I32], (out) => {
    const access = (): void => {
      out.get(real)
      for (let operand = 1; operand < offset; operand++) out.get(operand)
      writeAccess(out, op, 0, lane)
    }
    out.get(address).byte(OP.i64ExtendI32U).get(offset).byte(OP.i64ExtendI32U).byte(OP.i64Add)
    translateWide(out, wide, (mode & WRITE) !== 0)
    testMiss(out, real, { bytes: size, aligned: (mode & INDIVISIBLE) !== 0 }, highFrames)
    out.byte(OP.i32Eqz).byte(OP.if).byte(EMPTY_BLOCK)
    access()
    out.byte(OP.return).byte(OP.end)

    out.get(address).get(offset).i32(size).i32(mode).call(additions.processorCall('miss')).set(real)
    access()
    if (!(mode & WRITE)) return
    out.get(real).i32(BOUNCE).byte(OP.i32Eq).byte(OP.if).byte(EMPTY_BLOCK)
    out.call(additions.processorCall('writeBack')).byte(OP.end)
  })
}

const BULK = signature('iii:')
const [TARGET, SOURCE, LENGTH, ADDRESS, REAL_TARGET, REAL_SOURCE] = [0, 1, 2, 3, 4, 5]

/** `memory.copy` and `memory.fill`. They do what lies within one page that is in the TLB, and leave the rest to the host. */
export function bulkFunction(additions: Additions, op: number, highFrames: boolean): number {
  const name = op === OP.memoryCopy ? 'copy' : 'fill'
  return (
    additions.find(name) ??
    additions.add(name, BULK, [I32, I32, I32], (out) => {
      const leaveUnlessInFrame = (address: number, real: number): void => {
        translate(out.get(address), ADDRESS, address === TARGET)
        testMiss(out, real, { bytes: 1, aligned: true }, highFrames)
        out.byte(OP.brIf).byte(0)
        out.get(LENGTH).i32(PAGE_SIZE).get(address)
        out.i32(PAGE_SIZE - 1).byte(OP.i32And)
        out.byte(OP.i32Sub).byte(OP.i32GtU).byte(OP.brIf).byte(0)
      }
      out.byte(OP.block).byte(EMPTY_BLOCK)
      leaveUnlessInFrame(TARGET, REAL_TARGET)
      if (op === OP.memoryCopy) {
        leaveUnlessInFrame(SOURCE, REAL_SOURCE)
        writeShortCopies(out)
        out.get(REAL_TARGET).get(REAL_SOURCE).get(LENGTH).op(op).byte(0).byte(0)
      } else out.get(REAL_TARGET).get(SOURCE).get(LENGTH).op(op).byte(0)
      out.byte(OP.return).byte(OP.end)
      out.get(TARGET).get(SOURCE).get(LENGTH).call(additions.processorCall(name))
    })
  )
}

/** The engine's `memory.copy` is a call into C. Up to twice the size of a value, its first and its last will do. */
function writeShortCopies(out: Writer): void {
  for (const [size, load, store] of [
    [16, OP.v128Load, OP.v128Store],
    [8, OP.i64Load, OP.i64Store],
    [4, OP.i32Load, OP.i32Store],
    [2, OP.i32Load16, OP.i32Store16],
    [1, OP.i32Load8, OP.i32Store8],
  ]) {
    const last = (real: number): Writer => out.get(real).get(LENGTH).byte(OP.i32Add).i32(size).byte(OP.i32Sub)
    out.get(LENGTH).i32(size).byte(OP.i32Sub).i32(size).byte(OP.i32LeU).byte(OP.if).byte(EMPTY_BLOCK)
    // Both are loaded before either is stored, since the two ranges may overlap.
    out.get(REAL_TARGET).get(REAL_SOURCE).access(load)
    last(REAL_TARGET)
    last(REAL_SOURCE).access(load).access(store).access(store).byte(OP.return).byte(OP.end)
  }
}
