import { type Body, closesLabel, type Instruction, neverFallsThrough } from '../binary/code.ts'
import { OP } from '../binary/opcodes.ts'

/** A set of locals, a bit for each. */
type Locals = Uint32Array

const MAY_THROW: number[] = [OP.call, OP.callIndirect, OP.throw, OP.rethrow]

/** For each of `places`, the locals that may be read after it before they are written. */
export function liveAfter(
  { code, locals }: Body,
  places: { has(place: Instruction): boolean },
): Map<Instruction, number[]> {
  const none: Locals = new Uint32Array((locals.length + 31) >> 5)
  const found = new Map<Instruction, number[]>()
  /** What is live where a branch to each label lands, and at the start of each `else`. */
  const atLabel = new Map<Instruction | undefined, Locals>()
  const atElse = new Map<Instruction | undefined, Locals>()
  /** What is live at the start of any handler. It is taken to be live wherever something can throw. */
  const atCatch = none.slice()

  // The code is walked backwards, again and again until no more is found to be live at any loop or handler.
  for (let grown = true; grown; ) {
    grown = false
    const live = none.slice()
    for (let at = code.length - 1; at >= 0; at--) {
      const instruction = code[at]
      const { op, value, label, targets } = instruction
      if (neverFallsThrough(op)) live.fill(0)
      if (MAY_THROW.includes(op)) add(live, atCatch)
      if (places.has(instruction)) found.set(instruction, membersOf(live))
      if (op === OP.localGet) live[value >> 5] |= 1 << value
      else if (op === OP.localSet || op === OP.localTee) live[value >> 5] &= ~(1 << value)
      else if (op === OP.br || op === OP.brIf) add(live, atLabel.get(label) ?? none)
      else if (op === OP.brTable) for (const target of new Set(targets)) add(live, atLabel.get(target) ?? none)
      else if (closesLabel(op) && label?.op !== OP.loop) atLabel.set(label, live.slice())
      else if (op === OP.else) {
        atElse.set(label, live.slice())
        live.set(atLabel.get(label) as Locals)
      } else if (op === OP.catch || op === OP.catchAll) {
        grown = add(atCatch, live) || grown
        live.set(atLabel.get(label) as Locals)
      } else if (op === OP.if) add(live, atElse.get(instruction) ?? (atLabel.get(instruction) as Locals))
      else if (op === OP.loop) {
        if (!atLabel.has(instruction)) atLabel.set(instruction, none.slice())
        grown = add(atLabel.get(instruction) as Locals, live) || grown
      }
    }
  }
  return found
}

/** Returns whether `to` has grown. */
function add(to: Locals, from: Locals): boolean {
  let added = 0
  for (let word = 0; word < to.length; word++) {
    added |= from[word] & ~to[word]
    to[word] |= from[word]
  }
  return added !== 0
}

function membersOf(locals: Locals): number[] {
  const members: number[] = []
  for (let word = 0; word < locals.length; word++) {
    for (let bits = locals[word]; bits !== 0; bits &= bits - 1)
      members.push((word << 5) + 31 - Math.clz32(bits & -bits))
  }
  return members
}
