import stringWidth from 'string-width'
import { colors } from './colors.ts'

const GAP = '  '
/** For a pipe or a file. */
const USUAL_WIDTH = 80
const LEAST_WIDTH = 30

/** How many columns a line may take. */
export function lineWidth(): number {
  return Math.max(LEAST_WIDTH, process.stdout.columns || Number(process.env.COLUMNS) || USUAL_WIDTH)
}

/** Lines up `rows` under `head`. `alignment` has a letter for each column: `l` or `r`. Cells may be coloured. */
export function table(alignment: string, head: string[], rows: string[][]): string {
  const widths = widthsOf([head, ...rows])
  const pad = (cell: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - stringWidth(cell))
    return alignment[column] === 'r' ? padding + cell : cell + padding
  }
  const line = (row: string[]): string => row.map(pad).join(GAP).trimEnd()
  return [colors.bold(line(head)), ...rows.map(line)].join('\n')
}

/** A table with a column of names and then figures, in as many parts as it takes to fit. Each part has the names. */
export function wideTable(head: string[], rows: string[][]): string {
  const widths = widthsOf([head, ...rows])
  const parts: string[] = []
  for (let start = 1, end = start; start < head.length; start = end) {
    let room = lineWidth() - widths[0]
    do room -= GAP.length + widths[end++]
    while (end < head.length && room >= GAP.length + widths[end])
    const part = (row: string[]): string[] => [row[0], ...row.slice(start, end)]
    parts.push(table('l'.padEnd(end - start + 1, 'r'), part(head), rows.map(part)))
  }
  return parts.join('\n\n')
}

/** `text` after `label`, broken between words to fit. The lines after the first are indented as far. */
export function hanging(label: string, text: string): string {
  const indent = stringWidth(label)
  const room = lineWidth() - indent
  const lines: string[] = []
  for (const word of text.match(new RegExp(`\\S{1,${room}}`, 'gu')) ?? ['']) {
    if (lines.length > 0 && stringWidth(`${lines.at(-1)} ${word}`) <= room) lines[lines.length - 1] += ` ${word}`
    else lines.push(word)
  }
  return label + lines.join(`\n${' '.repeat(indent)}`)
}

function widthsOf(rows: string[][]): number[] {
  return rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, stringWidth(row[column])), 0))
}
