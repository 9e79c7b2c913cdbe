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
 * Each kind counts its own choices. `v1` has thread choices alone, and is written wherever it serves. `v2` has all
 * three, and `3:2x50` for the same pick at 50 choices in a row.
 */
import { refuse } from '../arguments.ts'

export type ChoiceKind = 'thread' | 'case' | 'timer'

export interface Departure {
  readonly kind: ChoiceKind
  readonly number: number
  readonly pick: number
  /** At how many choices in a row. */
  count: number
}

const PREFIXES = { thread: '', case: 'c', timer: 't' }
const KINDS = Object.keys(PREFIXES) as ChoiceKind[]
const TOKENS: Record<string, RegExp> = { v1: /^()(\d+):(\d+)$/, v2: /^([ct]?)(\d+):(\d+)(?:x([1-9]\d*))?$/ }

export function format(departures: readonly Departure[]): string {
  const version = departures.every(({ kind, count }) => kind === 'thread' && count === 1) ? 'v1' : 'v2'
  return [version, ...departures.map(tokenOf)].join(' ')
}

function tokenOf({ kind, number, pick, count }: Departure): string {
  return `${PREFIXES[kind]}${number}:${pick}${count > 1 ? `x${count}` : ''}`
}

export function parse(call: string, schedule: string): Departure[] {
  const malformed = (): never => refuse(call, 'schedule', 'a v1 or v2 string from explore, such as "v1 3:2"', schedule)
  const [version, ...tokens] = typeof schedule === 'string' ? schedule.split(' ') : malformed()
  if (!Object.hasOwn(TOKENS, version)) malformed()
  return tokens.map((token) => {
    const [, prefix, number, pick, count = 1] = TOKENS[version].exec(token) ?? malformed()
    return {
      kind: KINDS.find((kind) => PREFIXES[kind] === prefix) as ChoiceKind,
      number: +number,
      pick: +pick,
      count: +count,
    }
  })
}
