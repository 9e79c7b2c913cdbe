import { grouped, located, TraceError, type TraceErrorCode } from './errors.ts'

/** Where a reader is in its file, and what it has had to say so far. */
export class Context {
  /** The line being read, counted from 1. */
  line = 0
  private readonly topics = new Map<string, { line: number; problem: string; more: number }>()

  constructor(
    readonly name: string,
    readonly pageSize: number,
    private readonly limit: number,
  ) {}

  error(problem: string, code: TraceErrorCode = 'MALFORMED'): TraceError {
    return new TraceError(code, this.name, problem, this.line)
  }

  /** Refuses a trace that would have `length` entries, if that is too many. */
  checkLength(length: number, entries: string): void {
    if (length <= this.limit) return
    throw this.error(`the trace has more than ${grouped(this.limit)} ${entries}, which is the limit`, 'TOO_LONG')
  }

  /** Each topic makes one warning: the first line is described, and the others are counted. */
  warn(topic: string, describe: () => string, line = this.line): void {
    const earlier = this.topics.get(topic)
    if (earlier) earlier.more++
    else this.topics.set(topic, { line, problem: describe(), more: 0 })
  }

  warnings(): string[] {
    return [...this.topics.values()]
      .sort((a, b) => a.line - b.line)
      .map(({ line, problem, more }) =>
        located(this.name, line, more === 0 ? problem : `${problem} (and ${grouped(more)} more like it)`),
      )
  }
}
