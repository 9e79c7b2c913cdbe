/** Turns text, in pieces of any size, into a trace: it splits lines, detects the format, and feeds its reader. */
import { Context } from './context.ts'
import { detectFormat, isComment, isTitle, withoutComment } from './detect.ts'
import { grouped, quote, TraceError } from './errors.ts'
import type { Format, FormatReader } from './format.ts'
import type { Settings } from './options.ts'
import { type Trace, traceLimits } from './trace.ts'

/** The format is chosen once this many lines, or characters, have been set aside. */
const SAMPLE_LINES = 1000
const SAMPLE_LENGTH = 2 ** 22

const CARRIAGE_RETURNS = /\r\n?/g
/** DOS ends a text file with this. */
const END_OF_FILE = '\x1a'

const KINDS = {
  allocations: { noun: 'an allocation trace', command: 'mem replay', flag: '--trace-malloc=yes', entries: 'ops' },
  pages: { noun: 'a page trace', command: 'mem pages', flag: '--tool=lackey --trace-mem=yes', entries: 'references' },
}

export class TraceParser {
  private readonly context: Context
  /** The start of a line whose end has not come yet. */
  private partial = ''
  private afterCarriageReturn = false
  private readonly sample: { text: string; line: number }[] = []
  private sampleLength = 0
  private reading: { format: Format; reader: FormatReader } | undefined

  constructor(private readonly settings: Settings) {
    this.context = new Context(settings.name, settings.pageSize, settings.limit)
  }

  write(piece: string): void {
    if (piece === '') return
    const rest = this.afterCarriageReturn && piece[0] === '\n' ? piece.slice(1) : piece
    this.afterCarriageReturn = piece.endsWith('\r')
    const text = rest.replace(CARRIAGE_RETURNS, '\n')
    let start = 0
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      this.take(this.partial + text.slice(start, end))
      this.partial = ''
      start = end + 1
    }
    this.partial += text.slice(start)
    if (this.partial.length > traceLimits.lineLength) this.take(this.partial)
    this.settings.onProgress?.(this.context.line)
  }

  end(): Trace {
    if (this.partial !== '') this.take(this.partial.replace(END_OF_FILE, ''))
    const { format, reader } = this.reading ?? this.begin()
    const trace = reader.finish()
    if ((trace.kind === 'pages' ? trace.pages : trace.ops).length > 0) return trace
    const { entries, flag } = KINDS[trace.kind]
    const advice = format.log ? `: run valgrind with ${flag}` : ''
    throw new TraceError('EMPTY', trace.name, `the trace has no ${entries}${advice}`)
  }

  private take(raw: string): void {
    const line = ++this.context.line
    if (raw.length > traceLimits.lineLength) {
      const problem = `the line is longer than ${grouped(traceLimits.lineLength)} characters, which is the limit`
      throw raw.includes('\0') ? this.binary() : this.context.error(problem, 'TOO_LONG')
    }
    const text = raw.trim()
    if (text === '') return
    if (this.reading) this.feed(this.reading.format, this.reading.reader, text)
    else if (!isComment(text) || this.sample.length > 0) {
      this.sampleLength += text.length
      if (this.sample.push({ text, line }) === SAMPLE_LINES || this.sampleLength > SAMPLE_LENGTH) this.begin()
    }
  }

  private feed(format: Format, reader: FormatReader, text: string): void {
    // In a log, an entry can follow output that looks like a comment.
    if (isComment(text) && !(format.log && format.sign.test(text))) return
    reader.line(format.log ? text : withoutComment(text))
  }

  /** Chooses the format, and reads the lines that were set aside. */
  private begin(): { format: Format; reader: FormatReader } {
    const { context, sample } = this
    const format = this.chooseFormat()
    const reader = format.open(context)
    const current = context.line
    for (const { text, line } of sample) {
      context.line = line
      if (line === sample[0].line && !format.log && isTitle(withoutComment(text))) {
        context.warn('title', () => `skipped as a title: ${quote(text)}`)
      } else this.feed(format, reader, text)
    }
    context.line = current
    this.reading = { format, reader }
    return this.reading
  }

  private chooseFormat(): Format {
    const { name, kind } = this.settings
    const lines = this.sample.map(({ text }) => text).filter((text) => !isComment(text))
    if (lines.length === 0) throw new TraceError('EMPTY', name, 'the trace is empty')
    const format = detectFormat(lines, kind)
    if (!format?.log && lines.some((text) => text.includes('\0'))) throw this.binary()
    if (!format) {
      const examples = { allocations: '"a 0 512"', pages: '"42" or "0401aba0 R"', any: '"a 0 512" or "0401aba0 R"' }
      const problem = `not a known trace format: expected lines such as ${examples[kind ?? 'any']}`
      throw new TraceError('MALFORMED', name, `${problem}, found ${quote(lines[0])}`, this.sample[0].line)
    }
    if (kind === undefined || kind === format.kind) return format
    const problem = `this is ${format.title}, not ${KINDS[kind].noun}: \`${KINDS[format.kind].command}\` reads it`
    throw new TraceError('WRONG_KIND', name, problem)
  }

  private binary(): TraceError {
    return new TraceError(
      'UNREADABLE',
      this.settings.name,
      'this is a binary file, and a trace is text, or gzip of text',
    )
  }
}
