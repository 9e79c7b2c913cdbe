/** What the logs of tools have in common. */
import type { Context } from '../context.ts'
import { quote } from '../errors.ts'

/** What valgrind puts between the marks of a line's prefix: a time stamp, if it was asked for, and the process id. */
export const PROCESS = String.raw`(?:\d+:\d+:\d+:[\d.]+\s+)?(\d+)`

/** A line of valgrind's own: `==PID==` to the user, `--PID--` for debugging, `**PID**` from the program. */
export const BANNER = new RegExp(String.raw`^(?:==|--|\*\*)${PROCESS}(?:==|--|\*\*)`)

export function warnOfOutput(context: Context, text: string): void {
  context.warn('output', () => `skipped as the program's own output: ${quote(text)}`)
}

export function warnOfFailedCall(context: Context): void {
  context.warn('failed', () => 'this call failed when it was recorded, and is not replayed')
}
