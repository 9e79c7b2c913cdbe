import { traceLimits } from './trace.ts'

export type TraceErrorCode =
  /** A file that cannot be opened, or bytes that are neither text nor whole gzip. */
  | 'UNREADABLE'
  /** A line that cannot be understood. */
  | 'MALFORMED'
  /** Content that can be read in several ways, none of them likely enough. The message names the options that choose. */
  | 'AMBIGUOUS'
  /** No op or reference at all. */
  | 'EMPTY'
  /** A page trace where allocations were asked for, or the reverse. */
  | 'WRONG_KIND'
  /** A line or a trace beyond `traceLimits`. */
  | 'TOO_LONG'

/** A trace that cannot be read. The message is `name:line: cause`. */
export class TraceError extends Error {
  override readonly name = 'TraceError'

  constructor(
    readonly code: TraceErrorCode,
    /** The name of the trace. */
    readonly trace: string,
    problem: string,
    /** Counted from 1. Absent where the fault is the whole file's. */
    readonly line?: number,
  ) {
    super(located(trace, line, problem))
  }
}

export function located(trace: string, line: number | undefined, problem: string): string {
  return `${trace}${line === undefined ? '' : `:${line}`}: ${problem}`
}

const QUOTED_LENGTH = 100

/** The start of a line or field, for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text)
}

export function grouped(count: number): string {
  return count.toLocaleString('en-US')
}

export function tooManyPages(trace: string, line?: number): TraceError {
  const problem = `the trace uses more than ${grouped(traceLimits.distinctPages)} different pages, which is the limit`
  return new TraceError('TOO_LONG', trace, problem, line)
}
