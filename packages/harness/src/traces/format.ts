import type { Context } from './context.ts'
import type { Trace, TraceKind } from './trace.ts'

/** One way to write a trace. Lines reach it trimmed, and never blank or a comment. */
export interface Format {
  readonly kind: TraceKind
  /** For messages: "a valgrind log". */
  readonly title: string
  /** Matches a line that is typical of the format. */
  readonly sign: RegExp
  /** A tool's log, with a program's own output mixed in. It has no title line, and no comments at the ends of lines. */
  readonly log?: boolean
  open(context: Context): FormatReader
}

export interface FormatReader {
  /** Takes the next line, or throws the context's error. */
  line(text: string): void
  finish(): Trace
}
