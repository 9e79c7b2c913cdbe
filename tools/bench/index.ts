/**
 * What every benchmark shares. V8 keeps one inline cache per call site, so contenders that share a process slow
 * each other: a benchmark file starts itself again for each measurement.
 */
import { execFileSync } from 'node:child_process'

/** `BENCH_QUICK=1` makes one short pass. It shows that a benchmark runs; its figures mean nothing. */
export const QUICK = process.env.BENCH_QUICK === '1'

// biome-ignore lint/suspicious/noExplicitAny: jobs take whatever JSON carries
type Jobs = Record<string, (...args: any[]) => unknown>

/** Runs a job in a process of its own. Its arguments and its result travel as JSON. */
export type Isolated<J extends Jobs> = <Name extends keyof J & string>(
  name: Name,
  ...args: Parameters<J[Name]>
) => Awaited<ReturnType<J[Name]>>

/** The entry point of a benchmark file: `main` prints the report, and measures by calling `jobs` in isolation. */
export async function benchmark<J extends Jobs>(jobs: J, main: (isolated: Isolated<J>) => unknown): Promise<void> {
  const [, script, request] = process.argv
  if (request !== undefined) {
    const [name, args] = JSON.parse(request)
    process.stdout.write(JSON.stringify(await jobs[name](...args)))
    return
  }
  await main((name, ...args) => {
    const output = execFileSync(process.execPath, ['--expose-gc', script, JSON.stringify([name, args])], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    return JSON.parse(output)
  })
}

export const BUDGET_MS = 500
const MIN_ROUNDS = 5
/** Rounds so slow that they take this long are steady enough, however few they are. */
const PATIENCE_MS = 4000

/** Nanoseconds per operation in the best of many rounds; one call of `round` makes `operations` of them. */
export function bestOf(operations: number, round: () => unknown): number {
  let best = Number.POSITIVE_INFINITY
  for (const _ of rounds()) {
    const start = performance.now()
    round()
    best = Math.min(best, performance.now() - start)
  }
  return (best * 1e6) / operations
}

/** `bestOf` for a round that ends when its promise does. */
export async function bestOfAsync(operations: number, round: () => Promise<unknown>): Promise<number> {
  let best = Number.POSITIVE_INFINITY
  for (const _ of rounds()) {
    const start = performance.now()
    await round()
    best = Math.min(best, performance.now() - start)
  }
  return (best * 1e6) / operations
}

/** Counts rounds until there have been enough of them, for long enough. */
export function* rounds(): Generator<number> {
  const start = performance.now()
  let round = 0
  do yield round++
  while (!QUICK && performance.now() - start < (round < MIN_ROUNDS ? PATIENCE_MS : BUDGET_MS))
}

/** Each figure is the best of this many processes, taken in turns, since a process can be unlucky as a whole. */
export const PROCESSES = QUICK ? 1 : 3

/** The least that `measure` gives for each contender, in `PROCESSES` turns. */
export function fastest<T>(contenders: readonly T[], measure: (contender: T) => number): number[] {
  const turns = Array.from({ length: PROCESSES }, () => contenders.map(measure))
  return contenders.map((_, at) => Math.min(...turns.map((turn) => turn[at])))
}

export function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length
}

export function geometricMean(values: number[]): number {
  return Math.exp(mean(values.map(Math.log)))
}

/** Prints a Markdown table whose first row is its head. Numbers keep three significant digits. */
export function printTable(title: string, rows: (string | number)[][]): void {
  const cells = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)))
  const widths = cells[0].map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)))
  const line = (row: string[]) =>
    `| ${row.map((cell, column) => (column ? cell.padStart(widths[column]) : cell.padEnd(widths[0]))).join(' | ')} |`
  const rule = widths.map((width, column) => (column ? `${'-'.repeat(width - 1)}:` : '-'.repeat(width)))
  console.log([`\n${title}\n`, line(cells[0]), line(rule), ...cells.slice(1).map(line)].join('\n'))
}

export function figure(value: number): string {
  return Number.isNaN(value) ? '–' : value.toLocaleString('en-US', { maximumSignificantDigits: 3 })
}

/** Prints one figure that sums up a table, such as a ratio to a peer. */
export function printFigure(measure: string, value: number): void {
  console.log(`${measure}: ${figure(value)}`)
}
