/** Results go to standard output. Warnings, errors and progress go to standard error. */
import { EXIT_BAD_USAGE } from '../errors.ts'
import { isTerminal } from './colors.ts'
import { printable, printableLines } from './text.ts'

/** Work that ends sooner than this shows no progress. */
const TERMINAL = { delayMs: 400, intervalMs: 100 }
const LOG = { delayMs: 5000, intervalMs: 5000 }
const CLEAR_LINE = '\r\x1b[K'
/** A line that wrapped could not be cleared, so wrapping is off while it is written. */
const unwrapped = (text: string): string => `\x1b[?7l${text}\x1b[?7h`

const pace = isTerminal(process.stderr) ? TERMINAL : LOG
let nextProgress = performance.now() + pace.delayMs
let progressShown = false

/** Prints lines whose text from outside has been through `printable`. */
export function print(text = ''): void {
  clearProgress()
  process.stdout.write(`${text}\n`)
  // The stream's own event would wait for the end of the work in hand.
  if (process.stdout.errored) endOnWriteError(process.stdout.errored)
}

export function warn(text: string): void {
  note('warning', text)
}

/** One labelled line on standard error. */
export function note(label: 'error' | 'warning' | 'hint', text: string): void {
  clearProgress()
  process.stderr.write(`${label}: ${printable(text)}\n`)
}

/** Lines on standard error, such as a compiler's. */
export function diagnose(text: string): void {
  if (text !== '') process.stderr.write(`${printableLines(text.trimEnd())}\n`)
}

/** Says what is going on, if it is time to. It is cheap to call often, and needs no timer, so busy work can call it. */
export function progress(describe: () => string): void {
  const now = performance.now()
  if (now < nextProgress) return
  nextProgress = now + pace.intervalMs
  progressShown = pace === TERMINAL
  const text = printable(describe())
  process.stderr.write(progressShown ? CLEAR_LINE + unwrapped(text) : `${text}\n`)
}

export function clearProgress(): void {
  if (progressShown) process.stderr.write(CLEAR_LINE)
  progressShown = false
}

/** A reader that has seen enough, such as `head`, is no error. */
export function endOnWriteError(error: NodeJS.ErrnoException): never {
  if (error.code === 'EPIPE' || error.code === 'ECONNRESET') process.exit()
  note('error', `cannot write the output: ${error.message}`)
  process.exit(EXIT_BAD_USAGE)
}
