import type { Context } from './context.ts'
import type { Trace, TraceKind } from './trace.ts'

/** One way to write a trace. Lines reach it trimmed, and never blank or a comment. */
export interface Format {
  readonly kind: TraceKind
  /** For messages: "a valgrind log". */
  readonly title: string
  /** Matches a line that is typical of the format. */
  readonly sign: Pick<RegExp, 'test'>
  /** Matches the start of a line that is not whole, so that a file which ends with one was cut short. */
  readonly start?: RegExp
  /**
   * Marks a tool's log, with a program's own output mixed in, and says how to record one. It has no title, and no
   * comments at the ends of lines.
   */
  readonly log?: string
  /** Takes lines as they stand, as spaces and the marks of comments can be part of its entries. */
  readonly verbatim?: boolean
  /** `sample` is the first lines that the reader will be given. */
  open(context: Context, sample: string[]): FormatReader
}

export interface FormatReader {
  /** Takes the next line, or throws the context's error. */
  line(text: string): void
  finish(): Trace
}
