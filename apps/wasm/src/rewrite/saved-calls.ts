/** The code that pushes locals on to a thread's saved calls, and pops them again. */
import { type Body, Instruction } from '../binary/code.ts'
import { OP } from '../binary/opcodes.ts'
import { F32, F64, I32, I64, keyOf, type Signature, V128, type ValueType } from '../binary/types.ts'
import type { Writer } from '../binary/writer.ts'
import { unsupported } from '../errors.ts'
import { REGISTER } from '../processor/layout.ts'
import type { Additions } from './additions.ts'
import { getLocal, setLocal } from './instructions.ts'

const VALUES: Record<ValueType, { bytes: number; load: number; store: number } | undefined> = {
  [I32]: { bytes: 4, load: OP.i32Load, store: OP.i32Store },
  [I64]: { bytes: 8, load: OP.i64Load, store: OP.i64Store },
  [F32]: { bytes: 4, load: OP.f32Load, store: OP.f32Store },
  [F64]: { bytes: 8, load: OP.f64Load, store: OP.f64Store },
  [V128]: { bytes: 16, load: OP.v128Load, store: OP.v128Store },
}

/** There is a function for each list of types, which moves up to this many locals in one call. */
const MAX_VALUES = 16

export function save(body: Body, locals: number[], additions: Additions): Instruction[] {
  return batchesOf(body, locals).flatMap((batch) => {
    const type = { params: batch.map((local) => body.locals[local]), results: [] }
    const call = callOf(additions, type, (out) => {
      const bytes = forEachValue(type.params, (index, offset, { store }) => {
        getEnd(out).get(index).access(store, offset)
      })
      moveEnd(out, bytes)
    })
    return [...batch.map((local) => getLocal(body, local)), call]
  })
}

export function restore(body: Body, locals: number[], additions: Additions): Instruction[] {
  return batchesOf(body, locals)
    .reverse()
    .flatMap((batch) => {
      const type = { params: [], results: batch.map((local) => body.locals[local]) }
      const call = callOf(additions, type, (out) => {
        moveEnd(out, -forEachValue(type.results, () => {}))
        forEachValue(type.results, (_, offset, { load }) => getEnd(out).access(load, offset))
      })
      return [call, ...batch.reverse().map((local) => setLocal(body, local))]
    })
}

/** In the order of their types, so that few lists of types are needed. */
function batchesOf(body: Body, locals: number[]): number[][] {
  const sorted = [...locals].sort((a, b) => body.locals[a] - body.locals[b])
  const length = Math.ceil(sorted.length / MAX_VALUES)
  return Array.from({ length }, (_, batch) => sorted.slice(batch * MAX_VALUES, (batch + 1) * MAX_VALUES))
}

function callOf(additions: Additions, type: Signature, writeCode: (out: Writer) => void): Instruction {
  const key = keyOf(type)
  return new Instruction(OP.call, type, additions.find(key) ?? additions.add(key, type, [], writeCode))
}

/** Returns the bytes that they take together. */
function forEachValue(
  types: readonly ValueType[],
  visit: (index: number, offset: number, ops: { load: number; store: number }) => unknown,
): number {
  let offset = 0
  for (const [index, type] of types.entries()) {
    const value = VALUES[type] ?? unsupported('a reference that lives across a thread switch')
    visit(index, offset, value)
    offset += value.bytes
  }
  return offset
}

function getEnd(out: Writer): Writer {
  return out.i32(0).access(OP.i32Load, REGISTER.savedEnd)
}

function moveEnd(out: Writer, bytes: number): void {
  getEnd(out.i32(0)).i32(bytes).byte(OP.i32Add).access(OP.i32Store, REGISTER.savedEnd)
}
