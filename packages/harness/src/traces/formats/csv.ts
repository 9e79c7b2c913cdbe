/**
 * A table, with a reference in each row. The chosen column holds page numbers, addresses, or keys of any kind, which
 * are numbered as they come. A column of reads and writes, if there is one, gives the modes.
 */
import type { Context } from '../context.ts'
import { grouped, quote, TraceError, tooManyPages } from '../errors.ts'
import type { Format, FormatReader } from '../format.ts'
import { notationOf, ReferenceBuilder } from '../references.ts'
import { cellsOf, indexOfName, isRemark, type Table, tableIn } from '../table.ts'
import { type Trace, traceLimits } from '../trace.ts'

const NUMBER = /^(?:0x)?[\da-f]+$/i
const PLAIN_NUMBER = /^(?:\d+|0x[\da-f]+)$/i
/** As a spreadsheet shows a whole number: with its thousands apart, or with zeros after the point. */
const FORMATTED = /^(?:[1-9]\d{0,2}(?:[,.' \u00a0\u202f]\d{3})+|\d+[.,]0{1,2})$/
const ROUNDED = /^\d(?:[.,]\d+)?e\+\d+$/i
const READ = /^(?:r|rs|l|rd|read|load|gets?)$/i
const WRITE = /^(?:w|ws|s|wr|write|store|set|put)$/i
const TOTAL = /^(?:grand |sub)?(?:totals?|sum):?$/i
/** How many rows show what each column holds. */
const ROWS_JUDGED = 100
const COLUMNS_LISTED = 30

export const csv: Format = {
  kind: 'pages',
  title: 'a table',
  sign: /[,;|\t]/,
  verbatim: true,
  open: (context, sample) => new TableReader(context, sample),
}

class TableReader implements FormatReader {
  private readonly table: Table
  private readonly column: number
  /** The column of reads and writes, or -1. */
  private readonly modes: number
  private readonly references: ReferenceBuilder
  /** The page of each key, if the column holds keys. */
  private readonly keys: Map<string, number> | undefined
  private lines = 0
  /** The lines so far of a row that has a line break in a quoted cell. */
  private unclosed: { lines: string[]; length: number } | undefined

  constructor(
    private readonly context: Context,
    sample: string[],
  ) {
    const { column, base, addresses } = context.settings
    this.table = tableIn(sample, typeof column === 'string' && !/^\d+$/.test(column) ? column : undefined)
    this.column = this.chooseColumn(column)
    const { width } = this.table
    const rows = this.table.rows.slice(0, ROWS_JUDGED)
    const holds = (index: number, test: (cell: string) => boolean): boolean =>
      rows.filter((row) => test(row[index] ?? '')).length > rows.length / 2
    this.modes = Array.from({ length: width }).findIndex(
      (_, index) => index !== this.column && holds(index, (cell) => READ.test(cell) || WRITE.test(cell)),
    )
    const values = rows.map((row) => digitsOf(row[this.column] ?? '')).filter((value) => NUMBER.test(value))
    // Hexadecimal with no `0x` may as well be a hash as an address, and a page number ends at 2^53.
    const areKeys =
      !addresses &&
      base === undefined &&
      (!holds(this.column, (cell) => cell === '' || ROUNDED.test(cell) || PLAIN_NUMBER.test(digitsOf(cell))) ||
        values.some((value) => /^\d{16}/.test(value)))
    if (areKeys) {
      this.keys = new Map()
      context.warn(
        'keys',
        () => 'the column holds no page numbers, so each different value is read as a page of its own',
      )
    }
    const notation = notationOf(
      context,
      values.filter((value) => addresses || PLAIN_NUMBER.test(value)),
    )
    this.references = new ReferenceBuilder(context, areKeys ? undefined : notation)
  }

  line(text: string): void {
    const { context, table } = this
    if (this.lines++ < table.skipped || (!this.unclosed && isRemark(text))) return
    const cells = this.rowEndingWith(text)
    if (!cells || cells.every((cell) => cell === '')) return
    const cell = cells[this.column] ?? ''
    // The header comes again where files were joined.
    if (cell === table.header?.[this.column]) return
    if (cells.length < table.width && context.line === context.unendedLine) {
      context.damaged(() => `expected ${table.width} cells, found ${quote(text)}`)
    } else if (cells.slice(Math.max(table.width, table.header?.length ?? 0)).some(Boolean)) {
      throw context.error(`expected ${table.width} cells, found ${cells.length} in ${quote(text)}`)
    } else if (cell === '') context.warn('empty', () => `skipped a row with nothing in the column: ${quote(text)}`)
    else if (!this.keys && (TOTAL.test(cells[0]) || (context.entries === 0 && !/\d/.test(text)))) {
      context.warn('row', () => `skipped as a row of units or totals: ${quote(text)}`)
    } else this.reference(cell, WRITE.test(cells[this.modes] ?? ''))
  }

  finish(): Trace {
    if (this.unclosed) throw this.context.error(`a quote is never closed in ${quote(this.unclosed.lines[0])}`)
    return this.references.finish('csv')
  }

  private chooseColumn(column: string | number | undefined): number {
    const { header, rows, width } = this.table
    const named = typeof column === 'string' && header ? indexOfName(header, column) : -1
    if (named >= 0) return named
    if (column === undefined && width === 1) return 0
    if (/^\d+$/.test(String(column)) && Number(column) >= 1 && Number(column) <= width) return Number(column) - 1
    const names = header?.map(quote) ?? rows[0]?.map((cell, index) => `${index + 1} (${quote(cell)})`) ?? []
    const more = names.length > COLUMNS_LISTED ? ` and ${grouped(names.length - COLUMNS_LISTED)} more` : ''
    const problem = column === undefined ? 'this is a table' : `the table has no column ${quote(String(column))}`
    const choice = `choose the column of the pages with --column, from ${names.slice(0, COLUMNS_LISTED).join(', ')}${more}`
    throw new TraceError(column === undefined ? 'AMBIGUOUS' : 'MALFORMED', this.context.name, `${problem}: ${choice}`)
  }

  /** The cells of the row that `text` ends, unless it goes on. */
  private rowEndingWith(text: string): string[] | undefined {
    const { delimiter } = this.table
    if (!this.unclosed) {
      const cells = cellsOf(text, delimiter)
      if (!cells) this.unclosed = { lines: [text], length: text.length }
      return cells
    }
    const { lines } = this.unclosed
    lines.push(text)
    this.unclosed.length += text.length
    if (this.unclosed.length > traceLimits.lineLength)
      throw this.context.error(`a quote is never closed in ${quote(lines[0])}`)
    if (!cellsOf(`"${text}`, delimiter)) return undefined
    this.unclosed = undefined
    return cellsOf(lines.join('\n'), delimiter)
  }

  private reference(cell: string, write: boolean): void {
    const { context, keys, references } = this
    if (ROUNDED.test(cell)) throw context.error(`${quote(cell)} has been rounded: save the column with all its digits`)
    if (keys) {
      if (!keys.has(cell)) {
        if (keys.size === traceLimits.distinctPages) throw tooManyPages(context.name, context.line)
        // A copy, since a part of a string keeps the whole alive.
        keys.set([...cell].join(''), keys.size)
      }
      references.page(keys.get(cell) as number, write)
      return
    }
    const digits = digitsOf(cell)
    if (!NUMBER.test(digits)) throw context.error(`expected a page number or an address, found ${quote(cell)}`)
    references.number(digits, write)
  }
}

function digitsOf(cell: string): string {
  return FORMATTED.test(cell) ? cell.replace(/[.,]0{1,2}$|\D/g, '') : cell
}
