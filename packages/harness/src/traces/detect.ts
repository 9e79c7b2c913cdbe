/** Tells a trace's format from its first lines, and says so where they could be read in another way. */
import type { Context } from './context.ts'
import { quote } from './errors.ts'
import type { Format } from './format.ts'
import { formats } from './formats/index.ts'
import { BANNER } from './formats/logs.ts'
import { itemsOf } from './formats/reference-string.ts'
import { countTitles, withoutComment } from './lines.ts'
import { tableIn } from './table.ts'

const { arc, csv, lackey, letters, ltrace, mtrace, numbers, pin, rep, rw, valgrind } = formats

/** Enough for titles, the longest .rep header and some entries. */
const OPENING_LINES = 32
/** More lines than this, with the same few numbers on each, are no string that someone wrapped. */
const WRAPPED_LINES = 16
const FEW_COLUMNS = 8
/** So many lines that are alike are no accident. */
const CONVINCING_LINES = 6
const THOUSANDS = /^[1-9]\d{0,2}(?:,\d{3})+$/

/** `lines` are trimmed, and none is blank or a comment. The kind that is expected settles only what they leave open. */
export function detectFormat(context: Context, lines: string[]): Format | undefined {
  const expected = context.settings.kind
  // Logs come first, as a program's output can look like anything.
  const log = [valgrind, lackey].find((format) => countSigns(format, lines) > 0)
  if (log) return log
  if (lines.some((line) => BANNER.test(line))) return expected === 'pages' ? lackey : valgrind

  const all = lines.map(withoutComment)
  const body = all.slice(countTitles(all))
  const opening = body.slice(0, OPENING_LINES)
  if (countSigns(ltrace, body) > 0) return ltrace
  const score = (format: Format): number => countSigns(format, opening) * (format.kind === expected ? 1.01 : 1)
  const [lettered] = [mtrace, pin, rep, rw].sort((a, b) => score(b) - score(a))
  const table = tableIn(all.slice(0, OPENING_LINES))
  const isTable =
    table.width > 1 && table.rows.filter((row) => row.length === table.width).length > table.rows.length / 2
  // A header that names more than an address and a mode leaves the column open.
  const isWider = isTable && lettered === rw && table.delimiter !== ' ' && table.width > 2
  if (score(lettered) > 0 && !isWider) return lettered

  // The last line may be cut.
  const runs = body.filter((line) => arc.sign.test(line)).map((line) => itemsOf(line).map(Number))
  if (runs.length >= body.length * 0.9 - (body.length > 1 ? 1 : 0) && looksLikeArc(context, runs)) return arc
  if (isTable && table.header?.length === table.width && expected !== 'allocations') return csv
  if (isListOf(numbers, opening)) return listOrTable(context, body)
  if (isListOf(letters, opening)) return letters
  // Bare numbers may be the header of a .rep whose first op is malformed.
  if (expected === 'allocations') return countSigns(numbers, opening) > 0 ? rep : undefined
  if (countSigns(numbers, opening) > 0) return numbers
  if (isTable && table.delimiter !== ' ' && table.rows.length > 1) return csv
  return countSigns(letters, opening) > 0 ? letters : undefined
}

function countSigns(format: Format, lines: string[]): number {
  return lines.filter((line) => format.sign.test(line)).length
}

function isListOf(format: Format, lines: string[]): boolean {
  return countSigns(format, lines) === lines.length
}

/** In the published traces the third number is 0, and the fourth is 0 or counts the requests. */
function looksLikeArc(context: Context, runs: number[][]): boolean {
  if (runs.length === 0) return false
  const zeros = (column: number): boolean => runs.every((run) => run[column] === 0)
  const counts = runs.every((run, index) => run[3] === runs[0][3] + index)
  const long = runs.length >= CONVINCING_LINES
  if (zeros(2) ? zeros(3) || long || (counts && runs[0][3] <= 1) : counts && long) return true
  if (!zeros(2) || runs.some(([, count]) => count < 10)) return false
  context.warn(
    'shape',
    () => "read in ARC's format, START COUNT _ _: --format numbers reads each number as a reference",
  )
  return true
}

/** Numbers are a reference string. But the same count of them on each line may be a table, or ARC's format. */
function listOrTable(context: Context, lines: string[]): Format {
  const grouped = groupedNumberIn(lines)
  if (grouped) {
    const problem = `${quote(grouped)} could be one number or several`
    throw context.error(`${problem}: take the commas out, or give --format numbers for several`, 'AMBIGUOUS')
  }
  const widths = lines.map((line) => itemsOf(line).length)
  const [width] = widths
  const couldBeArc = isListOf(arc, lines)
  if (lines.length === 1 && /^\d{10,}$/.test(lines[0]) && !context.settings.addresses) {
    context.warn('shape', () => 'read as one reference: put spaces or commas between several')
  }
  if (width < 2 || widths.some((other) => other !== width) || (lines.length === 1 && !couldBeArc)) return numbers
  const others = `--column reads one column of a table${couldBeArc ? ", and --format arc reads ARC's format" : ''}`
  if (lines.length > WRAPPED_LINES && width <= FEW_COLUMNS) {
    const choices = `--format numbers reads them all as references, ${others}`
    throw context.error(`every line has ${width} numbers, which can be read in several ways: ${choices}`, 'AMBIGUOUS')
  }
  context.warn(
    'shape',
    () => `every line has ${width} numbers, and all are read as references, as by --format numbers: ${others}`,
  )
  return numbers
}

/** A line such as `1,024`, if every line could be one number, and they are not all lists of three-digit ones. */
function groupedNumberIn(lines: string[]): string | undefined {
  const others = lines.filter((line) => !THOUSANDS.test(line))
  if (lines.length === 1 || !others.every((line) => /^\d{1,3}$/.test(line))) return undefined
  return lines.find((line) => THOUSANDS.test(line) && (others.length > 0 || /^\d{1,2},|,0/.test(line)))
}
