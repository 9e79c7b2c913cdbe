import { createPageSimulator, opt, type PageCounts, type PageSimulator, pagePolicies } from '@mem/harness'
import { type Command, InvalidArgumentError } from 'commander'
import { examples, namesIn } from '../help.ts'
import { ALL, chooseParts } from '../input/parts.ts'
import { readTraces, TRACES_HELP } from '../input/traces.ts'
import { counts, list, size } from '../input/values.ts'
import { colors } from '../output/colors.ts'
import { addDataOptions, type DataOptions, printData } from '../output/data.ts'
import { print, progress, warn } from '../output/streams.ts'
import { table } from '../output/table.ts'
import { printable } from '../output/text.ts'
import { count, counted, percent } from '../output/units.ts'

interface Options extends DataOptions {
  frames?: number[]
  policy?: string[]
  pageSize?: number
}

interface Row extends PageCounts {
  trace: string
  policy: string
  frames: number
}

/** The frame counts when none is given, as shares of the pages that a trace uses. */
const DEFAULT_SHARES = [0.1, 0.25, 0.5]
const LARGEST_PAGE = 2 ** 30

export function registerPages(program: Command): void {
  const command = program
    .command('pages')
    .summary('run eviction policies side by side on page references')
    .description("Count each eviction policy's faults on traces of page references, and its distance to Belady's opt.")
    .argument('[trace...]', TRACES_HELP)
    .option('--frames <counts>', "such as 100,200 (default: 10%, 25% and 50% of the trace's pages)", counts)
    .option('--policy <names>', `any of ${namesIn(pagePolicies)}, ./mine.mjs (default: ${ALL})`, list)
    .option('--page-size <size>', 'for traces of addresses: a power of two (default: 4K)', pageSize)
    .addHelpText(
      'after',
      examples(
        ['mem pages --frames 8,16', 'every policy on the bundled trace of sort'],
        ['mem pages refs.gz --policy lru,./mine.mjs --csv', 'yours beside lru, for a spreadsheet'],
      ),
    )
  addDataOptions(command).action(pages)
}

function pageSize(text: string): number {
  const value = size(text)
  if (value >= 1 && value <= LARGEST_PAGE && (value & (value - 1)) === 0) return value
  throw new InvalidArgumentError('Give a power of two up to 1G, such as 4096 or 16K.')
}

async function pages(args: string[], options: Options): Promise<void> {
  const policies = await chooseParts('eviction', pagePolicies, options.policy ?? [ALL])
  const rows: Row[] = []
  const sections: string[] = []
  for await (const trace of readTraces(args, 'pages', options.pageSize)) {
    if (options.pageSize !== undefined && (trace.format === 'numbers' || trace.format === 'arc')) {
      warn(`${trace.name}: --page-size changes nothing, as the trace holds page numbers and not addresses`)
    }
    const simulator = createPageSimulator(trace)
    const frameCounts = options.frames ?? defaultFrames(simulator.distinctPages)
    const grid = policies.map(({ name, value }) =>
      frameCounts.map((frames): Row => {
        progress(() => `Running ${name} with ${counted(frames, 'frame')} on ${trace.name}`)
        return { trace: trace.name, policy: name, frames, ...simulator.run(value, frames) }
      }),
    )
    rows.push(...grid.flat())
    if (options.json || options.csv) continue
    const optimal =
      grid[policies.findIndex(({ value }) => value === opt)] ?? frameCounts.map((frames) => simulator.run(opt, frames))
    sections.push(describe(grid, optimal, simulator))
  }
  if (!printData(options, rows)) print(sections.join('\n\n'))
}

function defaultFrames(distinctPages: number): number[] {
  return [...new Set(DEFAULT_SHARES.map((share) => Number(Math.ceil(distinctPages * share).toPrecision(2))))]
}

/** Two tables of policies by frame counts: hit rates, and the counts behind them. */
function describe(grid: Row[][], optimal: PageCounts[], { references, distinctPages }: PageSimulator): string {
  const matrix = (title: string, first: Cell, second?: Cell): string => {
    const secondWidth = Math.max(
      ...grid.flatMap((row) => row.map((cell, column) => second?.(cell, column).length ?? 0)),
    )
    const text = (cell: Row, column: number): string =>
      second ? `${first(cell, column)} ${colors.dim(second(cell, column).padStart(secondWidth))}` : first(cell, column)
    const head = ['policy', ...grid[0].map(({ frames }) => counted(frames, 'frame'))]
    const rows = grid.map((row) => [printable(row[0].policy), ...row.map(text)])
    return `${title}\n${table('l'.padEnd(head.length, 'r'), head, rows)}`
  }
  const hitRate: Cell = ({ faults }) => percent(1 - faults / references, 2)
  const distance: Cell = ({ faults }, column) =>
    `(${(((faults - optimal[column].faults) / references) * 100).toFixed(2)})`
  const faults: Cell = (cell) => count(cell.faults)
  const writebacks: Cell = (cell) => `(${count(cell.writebacks)})`
  return [
    `${printable(grid[0][0].trace)}: ${counted(references, 'reference')} to ${counted(distinctPages, 'page')}`,
    matrix('Hit rate (points below opt)', hitRate, distance),
    grid.flat().some((cell) => cell.writebacks > 0)
      ? matrix('Faults (write-backs)', faults, writebacks)
      : matrix('Faults', faults),
  ].join('\n\n')
}

type Cell = (cell: Row, column: number) => string
