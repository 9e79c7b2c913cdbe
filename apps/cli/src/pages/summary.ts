import type { PageCounts } from '@mem/harness'
import { colors } from '../output/colors.ts'
import { wideTable } from '../output/table.ts'
import { printable } from '../output/text.ts'
import { count, counted, percent } from '../output/units.ts'

export interface Row extends PageCounts {
  trace: string
  policy: string
  frames: number
}

type Cell = (cell: Row, column: number) => string

/** Two tables of policies by frame counts: hit rates, and the counts behind them. */
export function describeCounts(grid: Row[][], optimal: PageCounts[]): string[] {
  const { references } = grid[0][0]
  const matrix = (title: string, first: Cell, second?: Cell): string => {
    const secondWidth = grid
      .flatMap((row) => row.map((cell, column) => second?.(cell, column).length ?? 0))
      .reduce((widest, width) => Math.max(widest, width))
    const text = (cell: Row, column: number): string =>
      second ? `${first(cell, column)} ${colors.dim(second(cell, column).padStart(secondWidth))}` : first(cell, column)
    const head = ['policy', ...grid[0].map(({ frames }) => counted(frames, 'frame'))]
    const rows = grid.map((row) => [printable(row[0].policy), ...row.map(text)])
    return `${title}\n${wideTable(head, rows)}`
  }
  const hitRate: Cell = ({ faults }) => percent(1 - faults / references, 2)
  const distance: Cell = ({ faults }, column) =>
    `(${(((faults - optimal[column].faults) / references) * 100).toFixed(2)})`
  const faults: Cell = (cell) => count(cell.faults)
  const writebacks: Cell = (cell) => `(${count(cell.writebacks)})`
  return [
    matrix('Hit rate (points below opt)', hitRate, distance),
    grid.flat().some((cell) => cell.writebacks > 0)
      ? matrix('Faults (write-backs)', faults, writebacks)
      : matrix('Faults', faults),
  ]
}
