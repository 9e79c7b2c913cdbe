/**
 * The traces of the ARC paper: `START COUNT _ _` stands for `COUNT` pages from `START`. A short line can stand for
 * gigabytes, so the runs are kept as they are until the whole trace is known to be within the limits.
 */
import { FIRST_CAPACITY, grown } from '../columns.ts'
import type { Context } from '../context.ts'
import { quote, tooManyPages } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import { type Trace, traceLimits } from '../trace.ts'

const RUN = /^(\d+)\s+(\d+)\s+\d+\s+\d+$/

export const arc: Format = {
  kind: 'pages',
  title: 'an ARC page trace',
  sign: RUN,
  start: /^\d+(?:\s+\d+){0,2}$/,
  open: (context) => new ArcReader(context),
}

class ArcReader implements FormatReader {
  private runs = 0
  private starts = new Float64Array(FIRST_CAPACITY)
  /** The page after each run's last. */
  private ends = new Float64Array(FIRST_CAPACITY)

  constructor(private readonly context: Context) {}

  line(text: string): void {
    const { context } = this
    const match = RUN.exec(text)
    if (!match) throw context.error(`expected four numbers, "START COUNT _ _", found ${quote(text)}`)
    const [start, count] = [Number(match[1]), Number(match[2])]
    context.count(count, 'references')
    if (start > Number.MAX_SAFE_INTEGER - (count - 1)) throw context.error('a page number must be below 2^53')
    if (count > traceLimits.distinctPages) throw tooManyPages(context.name, context.line)
    if (count === 0) return
    if (this.runs === this.starts.length) {
      this.starts = grown(this.starts)
      this.ends = grown(this.ends)
    }
    this.starts[this.runs] = start
    this.ends[this.runs++] = start + count
  }

  finish(): Trace {
    const { name, entries } = this.context
    if (entries > traceLimits.distinctPages && this.distinctPages() > traceLimits.distinctPages)
      throw tooManyPages(name)
    const pages = new Float64Array(entries)
    for (let run = 0, index = 0; run < this.runs; run++) {
      for (let page = this.starts[run]; page < this.ends[run]; page++) pages[index++] = page
    }
    const warnings = this.context.warnings()
    return { kind: 'pages', name, format: 'arc', pages, writes: new Uint8Array(entries), warnings }
  }

  /** The size of the runs' union, which stays the same when their starts and their ends are sorted apart. */
  private distinctPages(): number {
    const [starts, ends] = [this.starts, this.ends].map((column) => column.slice(0, this.runs).sort())
    return starts.reduce((sum, start, run) => sum + ends[run] - Math.max(start, run === 0 ? 0 : ends[run - 1]), 0)
  }
}
