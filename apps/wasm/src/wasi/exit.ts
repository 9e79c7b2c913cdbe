/** Thrown through the program's frames when it ends: by `exit`, or by a signal, whose status is 128 plus its number. */
export class ProcessExit extends Error {
  override readonly name = 'ProcessExit'

  constructor(readonly status: number) {
    // To trace the stack would take longer than a short program runs.
    const limit = Error.stackTraceLimit
    Reflect.set(Error, 'stackTraceLimit', 0)
    super(`The program exited with status ${status}`)
    Reflect.set(Error, 'stackTraceLimit', limit)
  }
}

export const SIGPIPE = 13

export function killedBy(signal: number): ProcessExit {
  return new ProcessExit(128 + signal)
}
