import stringWidth from 'string-width'
import { colors } from './colors.ts'

const GAP = '  '

/** Lines up `rows` under `head`. `alignment` has a letter for each column: `l` or `r`. Cells may be coloured. */
export function table(alignment: string, head: string[], rows: string[][]): string {
  const widths = head.map((title, column) =>
    rows.reduce((widest, row) => Math.max(widest, stringWidth(row[column])), stringWidth(title)),
  )
  const pad = (cell: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - stringWidth(cell))
    return alignment[column] === 'r' ? padding + cell : cell + padding
  }
  const line = (row: string[]): string => row.map(pad).join(GAP).trimEnd()
  return [colors.bold(line(head)), ...rows.map(line)].join('\n')
}
