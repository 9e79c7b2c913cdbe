/** Finds the calls during which a thread can be suspended. */
import type { Body, Instruction } from '../binary/code.ts'
import type { Module } from '../binary/module.ts'
import { OP } from '../binary/opcodes.ts'
import { keyOf } from '../binary/types.ts'

/**
 * `suspending` has the imports that can block, and the functions that can be preempted. Whatever can call one of
 * those suspends too; an indirect call can reach any function of its type whose address is taken.
 */
export function suspendingCalls(module: Module, bodies: Body[], suspending: number[]): (call: Instruction) => boolean {
  /** A function's index, or the key of the type of an indirect call. */
  type Callee = number | string
  const calleeOf = ({ op, value, end }: Instruction): Callee | undefined => {
    if (op === OP.callIndirect || op === OP.returnCallIndirect) return keyOf(module.types[value])
    return (op === OP.call || op === OP.returnCall) && end !== 0 ? value : undefined
  }

  const callers = new Map<Callee, Set<Callee>>()
  const addCall = (caller: Callee, callee: Callee | undefined): void => {
    if (callee !== undefined) callers.set(callee, (callers.get(callee) ?? new Set<Callee>()).add(caller))
  }
  for (const { index } of module.references) addCall(keyOf(module.typeOf(index)), index)
  for (const [at, { code }] of bodies.entries()) {
    for (const instruction of code) addCall(module.importedFunctions + at, calleeOf(instruction))
  }

  // A set's iterator visits what is added on the way.
  const reached = new Set<Callee | undefined>(suspending)
  for (const callee of reached) for (const caller of callers.get(callee as Callee) ?? []) reached.add(caller)
  return (call) => reached.has(calleeOf(call))
}
