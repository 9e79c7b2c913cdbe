/** Measures several heaps on one piece of work, and prints the rows. */
import { geometricMean, printTable } from '../../../../tools/bench/index.ts'
import type { ContenderName, Measurement } from './contenders.ts'

export type Row = { work: string } & Partial<Record<ContenderName, Measurement>>

/** The contenders take turns, and each keeps its quickest. */
export function race(
  work: string,
  names: ContenderName[],
  turns: number,
  measure: (name: ContenderName) => Measurement,
): Row {
  const row: Row = { work }
  for (let turn = 0; turn < turns; turn++) {
    for (const name of names) {
      const measurement = measure(name)
      if (!(measurement.nsPerCall >= measured(row, name, 'nsPerCall'))) row[name] = measurement
    }
  }
  return row
}

export function measured(row: Row, name: ContenderName, key: keyof Measurement): number {
  return row[name]?.[key] ?? Number.NaN
}

/** For each row, the speed of `name` ÷ that of `peer`. */
export function speeds(rows: Row[], name: ContenderName, peer: ContenderName): number[] {
  return rows.map((row) => measured(row, peer, 'nsPerCall') / measured(row, name, 'nsPerCall'))
}

export function meanSpeed(rows: Row[], name: ContenderName, peer: ContenderName): number {
  return geometricMean(speeds(rows, name, peer))
}

export function printRows(title: string, rows: Row[], names: ContenderName[], key: keyof Measurement): void {
  printTable(title, [
    ['work', ...names],
    ...rows.map((row) => [row.work, ...names.map((name) => measured(row, name, key))]),
  ])
}
