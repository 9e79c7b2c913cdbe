import picocolors from 'picocolors'

/** Whether `stream` is a terminal that takes more than plain lines. */
export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb'
}

/** For standard output: only on a terminal, and never under `NO_COLOR`. */
export const colors = picocolors.createColors(isTerminal(process.stdout) && !process.env.NO_COLOR)
