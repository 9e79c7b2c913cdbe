/**
 * The schedule string. It lists only the *departures* from the usual pick at each *choice* of a run.
 *
 *   kind     a choice comes up                  the usual pick                       written
 *   thread   where several threads are ready    the one that was running, or else    3:2    at choice 3, run thread 2
 *                                               the one that has been ready longest
 *   case     where a `select` has several       drawn from a fixed seed              c0:1   at choice 0, take the second
 *            cases ready                                                                    of the ready cases
 *   timer    before each turn                   none                                 t7:2   before turn 7, let time pass
 *                                                                                           to the timer of thread 2
 *
 * Each kind counts its own choices. `v1` has thread choices alone, and is written wherever it serves. `v2` has all.
 */
import { refuse } from '../arguments.ts'

export type ChoiceKind = 'thread' | 'case' | 'timer'

export interface Departure {
  readonly kind: ChoiceKind
  readonly number: number
  readonly pick: number
}

const PREFIXES = { thread: '', case: 'c', timer: 't' }
const KINDS = Object.keys(PREFIXES) as ChoiceKind[]
const TOKENS: Record<string, RegExp> = { v1: /^()(\d+):(\d+)$/, v2: /^([ct]?)(\d+):(\d+)$/ }

export function format(departures: readonly Departure[]): string {
  const version = departures.every(({ kind }) => kind === 'thread') ? 'v1' : 'v2'
  return [version, ...departures.map(({ kind, number, pick }) => `${PREFIXES[kind]}${number}:${pick}`)].join(' ')
}

export function parse(call: string, schedule: string): Departure[] {
  const malformed = (): never => refuse(call, 'schedule', 'a v1 or v2 string from explore, such as "v1 3:2"', schedule)
  const [version, ...tokens] = typeof schedule === 'string' ? schedule.split(' ') : malformed()
  if (!Object.hasOwn(TOKENS, version)) malformed()
  return tokens.map((token) => {
    const [, prefix, number, pick] = TOKENS[version].exec(token) ?? malformed()
    return { kind: KINDS.find((kind) => PREFIXES[kind] === prefix) as ChoiceKind, number: +number, pick: +pick }
  })
}
