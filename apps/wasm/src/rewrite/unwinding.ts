/**
 * Lets a function leave the engine's stack in the middle of a call, and come back to it, as a thread switch needs.
 *
 * When a call returns with `switching` set, the function saves its live locals and the number of that resume point,
 * and returns. When it is entered with `switching` set, it takes the number back, and branches from stop to stop
 * until it has reached that call, which it makes again. The import that had suspended the thread clears `switching`.
 * A thread that is not switched pays one test after each such call, and one at the top of each arm that holds any.
 */
import { type Body, Instruction } from '../binary/code.ts'
import { OP } from '../binary/opcodes.ts'
import { I32, VOID } from '../binary/types.ts'
import { REGISTER } from '../processor/layout.ts'
import type { Additions } from './additions.ts'
import { branch, constant, getLocal, getRegister, plain, rarely, setLocal, when } from './instructions.ts'
import { liveAfter } from './liveness.ts'
import { type Stop, splitAtPoints } from './resume-points.ts'
import { restore, save } from './saved-calls.ts'

export function addUnwinding(body: Body, points: ReadonlySet<Instruction>, additions: Additions): void {
  const stops = splitAtPoints(body, points)
  const live = liveAfter(body, points)
  const stopOf = new Map([...stops.values()].flat().map((stop) => [stop.instruction, stop]))
  /** The number of the point that is being resumed, or 0. */
  const resuming = body.locals.push(I32) - 1
  // These are never written, and stand for the results when the function unwinds.
  const zeros = body.label.type.results.map((type) => body.locals.push(type) - 1)

  const isAtMost = (last: number) => [getLocal(body, resuming), constant(last), plain(OP.i32LeU)]

  /** The arguments of a call need no saving, since the callee restores its own parameters. */
  function kept({ instruction, selector }: Stop): number[] {
    const locals = live.get(instruction) as number[]
    return selector === undefined || locals.includes(selector) ? locals : [...locals, selector]
  }

  function goTo(stop: Stop): Instruction[] {
    const { instruction, label, selector, last, lastBeforeElse } = stop
    const jump = branch(label as Instruction)
    if (points.has(instruction)) {
      return [...restore(body, kept(stop), additions), constant(0), setLocal(body, resuming), jump]
    }
    return selector === undefined
      ? [jump]
      : [...isAtMost(Math.min(last, lastBeforeElse)), setLocal(body, selector), jump]
  }

  function unwind(stop: Stop): Instruction[] {
    const number = [constant(stop.last), setLocal(body, resuming)]
    const saves = [...save(body, kept(stop), additions), ...number, ...save(body, [resuming], additions)]
    const results = zeros.map((local) => getLocal(body, local))
    return [getRegister(REGISTER.switching), ...rarely([...saves, ...results, new Instruction(OP.return, VOID)])]
  }

  const code = [getRegister(REGISTER.switching), ...rarely(restore(body, [resuming], additions))]
  /** The stops that the next dispatch chooses among, from the last to the first. */
  let choices: Stop[] = []

  function startArm(arm: Instruction): void {
    const own = stops.get(arm)
    if (own === undefined) return
    for (const stop of own.toReversed()) {
      // Compilers open many blocks in a row, and one dispatch inside the last can serve them all.
      if (stop.label === undefined) return
      choices.push(stop)
      code.push(stop.label)
    }
    const [last, ...others] = choices
    const tests = others.reverse().flatMap((stop) => [...isAtMost(stop.last), ...when(goTo(stop))])
    code.push(getLocal(body, resuming))
    for (const instruction of rarely([...tests, ...goTo(last)])) code.push(instruction)
    choices = []
  }

  startArm(body.label)
  for (const instruction of body.code) {
    code.push(instruction)
    if (points.has(instruction)) code.push(...unwind(stopOf.get(instruction) as Stop))
    else startArm(instruction)
  }
  body.code = code
}
