/** The shape of a delimited file: what parts its cells, and where its header and its rows are. */

/** `' '` stands for any run of white space. */
const DELIMITERS = ['\t', ';', ',', '|', ' ']
const SPACED_CELL = /"((?:[^"]|"")*)"|\S+/g
/** Notes for people, and Excel's note of the delimiter. `#N/A` and `#REF!` are cells. */
const REMARK = /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])|\/\/|sep=.$)/i
/** How many of a table's lines show its shape. */
const ROWS_SEEN = 50

export interface Table {
  delimiter: string
  /** The names of the columns, if the file has them. */
  header: string[] | undefined
  /** How many lines come before the first row: titles, and the header. */
  skipped: number
  rows: string[][]
  width: number
}

/** A line's cells, trimmed and unquoted. Gives `undefined` if the line ends inside a quoted cell. */
export function cellsOf(text: string, delimiter: string): string[] | undefined {
  if (delimiter === ' ') return Array.from(text.matchAll(SPACED_CELL), ([cell, quoted]) => quoted ?? cell)
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim())
  const cells = ['']
  let quoted = false
  for (let index = 0; index < text.length; index++) {
    const character = text[index]
    const last = cells.length - 1
    if (character === '"' && quoted && text[index + 1] === '"') cells[last] += text[index++]
    else if (character === '"' && (quoted || cells[last] === '')) quoted = !quoted
    else if (character === delimiter && !quoted) cells.push('')
    else if (character !== ' ' || cells[last] !== '') cells[last] += character
  }
  return quoted ? undefined : cells.map((cell) => cell.trim())
}

export function isRemark(text: string): boolean {
  return REMARK.test(text)
}

/** Finds the table in the first lines of a file. The line that has a cell named `name` is its header. */
export function tableIn(lines: string[], name?: string): Table {
  const opening = lines.slice(0, ROWS_SEEN).filter((text) => !isRemark(text))
  const shapes = DELIMITERS.map((delimiter) => {
    const widths = opening.map((text) => cellsOf(text, delimiter)?.length ?? 1)
    const linesOf = (width: number): number => widths.filter((other) => other === width).length
    const [width = 1] = widths.toSorted((a, b) => linesOf(b) - linesOf(a) || b - a)
    return { delimiter, width, lines: width > 1 ? linesOf(width) : 0 }
  })
  const { delimiter, width } =
    shapes.find((shape) => shape.lines > opening.length / 2) ??
    shapes.reduce((best, shape) => (shape.lines > best.lines ? shape : best))
  const cells = lines.map((text) => cellsOf(text.replace(/^\s*#\s*/, ''), delimiter) ?? [])
  const isRow = (index: number): boolean => !isRemark(lines[index]) && cells[index].some((cell) => cell !== '')
  const hasNumber = (row: string[]): boolean => row.some((cell) => /^(?:[-+]?\d[\d.,]*|0x[\da-f]+)$/i.test(cell))

  const fills = (row: string[]): boolean => row.length >= width && row.filter(Boolean).length >= Math.min(width, 2)
  const firstRow = cells.findIndex((row, index) => isRow(index) && fills(row) && hasNumber(row))
  let headerAt = cells.findIndex((row) => name !== undefined && indexOfName(row, name) >= 0)
  if (headerAt < 0) headerAt = cells.findLastIndex((row, index) => index < firstRow && fills(row) && !hasNumber(row))
  const skipped = headerAt < 0 ? Math.max(0, firstRow) : headerAt + 1
  const rows = cells.filter((_, index) => index >= skipped && isRow(index))
  return { delimiter, header: cells[headerAt], skipped, rows, width }
}

/** Where `name` is in `header`: as it is spelt, or else in any letter case and with any spaces, hyphens or underscores. */
export function indexOfName(header: string[], name: string): number {
  const plain = (text: string): string =>
    text
      .normalize()
      .toLowerCase()
      .replace(/[\s_-]/g, '')
  return header.includes(name) ? header.indexOf(name) : header.map(plain).indexOf(plain(name) || ' ')
}
