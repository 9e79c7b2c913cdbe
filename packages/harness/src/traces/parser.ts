/** Turns text, in pieces of any size, into a trace: it splits lines, detects the format, and feeds its reader. */
import { Context } from './context.ts'
import { detectFormat } from './detect.ts'
import { grouped, quote, TraceError } from './errors.ts'
import type { Format, FormatReader } from './format.ts'
import { formats } from './formats/index.ts'
import { countTitles, isComment, withoutComment } from './lines.ts'
import type { Settings } from './options.ts'
import { type Trace, traceLimits } from './trace.ts'

/** The format is chosen once this many lines, or characters, have been set aside. */
const SAMPLE_LINES = 1000
const SAMPLE_LENGTH = 2 ** 22

const CARRIAGE_RETURNS = /\r\n?/g
const LINE_FEED = 10
/** DOS ends a text file with this. */
const END_OF_FILE = '\x1a'

const KINDS = {
  allocations: { noun: 'an allocation trace', command: 'mem replay', entries: 'ops' },
  pages: { noun: 'a page trace', command: 'mem pages', entries: 'references' },
}

export class TraceParser {
  private readonly context: Context
  /** The start of a line whose end has not come yet. */
  private partial = ''
  private afterCarriageReturn = false
  private readonly sample: { raw: string; line: number }[] = []
  private sampleLength = 0
  private bytes = 0
  /** How many bytes and entries there were when the entries last grew. */
  private progress = { bytes: 0, entries: 0 }
  private reading: { format: Format; reader: FormatReader } | undefined

  constructor(private readonly settings: Settings) {
    this.context = new Context(settings)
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
      // Empty lines pack so well that a small file can hold billions.
      for (start = end + 1; start < text.length && text.charCodeAt(start) === LINE_FEED; start++) this.context.line++
    }
    this.partial += text.slice(start)
    if (this.partial.length > traceLimits.lineLength) this.take(this.partial)
    this.checkBytes(piece.length)
    this.settings.onProgress?.(this.context.line)
  }

  end(): Trace {
    const { context } = this
    if (this.partial !== '') {
      context.unendedLine = context.line + 1
      this.take(this.partial.replace(END_OF_FILE, ''))
    }
    const { format, reader } = this.reading ?? this.begin()
    const trace = reader.finish()
    context.checkDamage()
    if (context.entries > 0) return trace
    const advice = format.log ? `: ${format.log}` : ''
    throw new TraceError('EMPTY', trace.name, `the trace has no ${KINDS[trace.kind].entries}${advice}`)
  }

  private checkBytes(more: number): void {
    const { context } = this
    this.bytes += more
    if (context.entries > this.progress.entries) this.progress = { bytes: this.bytes, entries: context.entries }
    if (this.bytes > traceLimits.bytes) {
      throw context.error(
        `the trace is longer than ${grouped(traceLimits.bytes)} bytes, which is the limit`,
        'TOO_LONG',
      )
    }
    if (this.bytes - this.progress.bytes > traceLimits.bytesWithoutEntry) {
      const problem = `more than ${grouped(traceLimits.bytesWithoutEntry)} bytes in a row hold no op or reference`
      throw context.error(`${problem}, which is the limit`, 'TOO_LONG')
    }
  }

  private take(raw: string): void {
    const line = ++this.context.line
    if (raw.length > traceLimits.lineLength) {
      const problem = `the line is longer than ${grouped(traceLimits.lineLength)} characters, which is the limit`
      throw raw.includes('\0') ? this.binary() : this.context.error(problem, 'TOO_LONG')
    }
    const text = raw.trim()
    if (text === '') return
    if (this.reading) this.feed(this.reading.format, this.reading.reader, raw, text)
    // A table's header may be written as a comment.
    else if (!isComment(text) || this.sample.length > 0 || this.settings.format === 'csv') {
      this.sampleLength += raw.length
      if (this.sample.push({ raw, line }) === SAMPLE_LINES || this.sampleLength > SAMPLE_LENGTH) this.begin()
    }
  }

  private feed(format: Format, reader: FormatReader, raw: string, text: string): void {
    const { context } = this
    if (format.verbatim) reader.line(raw)
    // In a log, an entry can follow output that looks like a comment.
    else if (isComment(text) && !(format.log && format.sign.test(text))) return
    else if (context.line === context.unendedLine && format.start?.test(text)) {
      context.damaged(() => `expected more after ${quote(text)}`)
    } else reader.line(format.log ? text : withoutComment(text))
  }

  /** Chooses the format, and reads the lines that were set aside. */
  private begin(): { format: Format; reader: FormatReader } {
    const { context } = this
    const current = context.line
    context.line = this.sample[0]?.line
    const format = this.chooseFormat()
    const asItStands = format.log !== undefined || format.verbatim
    const sample = asItStands ? this.sample : this.sample.filter(({ raw }) => !isComment(raw.trim()))
    const lines = sample.map(({ raw }) => (asItStands ? raw : withoutComment(raw.trim())))
    const titles = asItStands ? 0 : countTitles(lines)
    const reader = format.open(context, lines.slice(titles))
    for (const [index, { raw, line }] of sample.entries()) {
      context.line = line
      if (index < titles) context.warn('title', () => `skipped as a title: ${quote(raw.trim())}`)
      else this.feed(format, reader, raw, raw.trim())
    }
    context.line = current
    this.reading = { format, reader }
    return this.reading
  }

  private chooseFormat(): Format {
    const { name, kind, format: given } = this.settings
    const lines = this.sample.map(({ raw }) => raw.trim()).filter((text) => !isComment(text) || given === 'csv')
    if (lines.length === 0) throw new TraceError('EMPTY', name, 'the trace is empty')
    const format = given ? formats[given] : detectFormat(this.context, lines)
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
