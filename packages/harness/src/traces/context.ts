import { grouped, located, TraceError, type TraceErrorCode } from './errors.ts'
import type { Settings } from './options.ts'

/** A log may have this many damaged lines, or this share of its lines if that is more. */
const FEW_LINES = 5
const FEW_SHARE = 0.05
const DAMAGE = 'damage'

/** Where a reader is in its file, and what it has had to say so far. */
export class Context {
  /** The line being read, counted from 1. */
  line = 0
  /** The number of the last line, if the file ended before that line did. */
  unendedLine = 0
  /** The ops or references so far. */
  entries = 0
  readonly name: string
  private readonly topics = new Map<string, { line: number; problem: string; more: number }>()

  constructor(readonly settings: Settings) {
    this.name = settings.name
  }

  error(problem: string, code: TraceErrorCode = 'MALFORMED'): TraceError {
    return new TraceError(code, this.name, problem, this.line)
  }

  /** Counts more entries, and refuses the trace if they make it too long. */
  count(more: number, noun: string): void {
    const { limit } = this.settings
    this.entries += more
    if (this.entries <= limit) return
    throw this.error(`the trace has more than ${grouped(limit)} ${noun}, which is the limit`, 'TOO_LONG')
  }

  /** Each topic makes one warning: the first line is described, and the others are counted. */
  warn(topic: string, describe: () => string, line = this.line): void {
    const earlier = this.topics.get(topic)
    if (earlier) earlier.more++
    else this.topics.set(topic, { line, problem: describe(), more: 0 })
  }

  /** Notes a line that is skipped because it cannot be read, as when its writer was interrupted. */
  damaged(describe: () => string): void {
    this.warn(DAMAGE, describe)
  }

  /** At the end: refuses a trace that has more than a few damaged lines, or nothing else. */
  checkDamage(): void {
    const damage = this.topics.get(DAMAGE)
    if (!damage || (this.entries > 0 && damage.more < Math.max(FEW_LINES, this.line * FEW_SHARE))) return
    const others = damage.more === 0 ? '' : ` (and ${grouped(damage.more)} more damaged lines: too many to skip)`
    throw new TraceError('MALFORMED', this.name, damage.problem + others, damage.line)
  }

  warnings(): string[] {
    return [...this.topics]
      .sort(([, a], [, b]) => a.line - b.line)
      .map(([topic, { line, problem, more }]) => {
        const cause = line === this.unendedLine ? 'the last line, which is cut short' : 'a damaged line'
        const text = topic === DAMAGE ? `skipped ${cause}: ${problem}` : problem
        return located(this.name, line, more === 0 ? text : `${text} (and ${grouped(more)} more like it)`)
      })
  }
}
