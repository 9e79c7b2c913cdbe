import { createPageSimulator, opt, type PageStep, type PageTrace, pagePolicies } from '@mem/harness'
import { type Command, InvalidArgumentError } from 'commander'
import { examples, namesIn } from '../help.ts'
import { ALL, chooseParts } from '../input/parts.ts'
import { addTraceOptions, type TraceOptions } from '../input/trace-options.ts'
import { readTraces } from '../input/traces.ts'
import { counts, list, size } from '../input/values.ts'
import { addDataOptions, type DataOptions, printData } from '../output/data.ts'
import { print, progress, warn } from '../output/streams.ts'
import { printable } from '../output/text.ts'
import { counted } from '../output/units.ts'
import { checkStepCount, describeSteps, pageName } from '../pages/steps.ts'
import { describeCounts, type Row } from '../pages/summary.ts'

interface Options extends DataOptions, TraceOptions {
  frames?: number[]
  policy?: string[]
  steps?: boolean
}

/** The frame counts when none is given, as shares of the pages that a trace uses. */
const DEFAULT_SHARES = [0.1, 0.25, 0.5]
const LARGEST_PAGE = 2 ** 30

export function registerPages(program: Command): void {
  const command = program
    .command('pages')
    .summary('run eviction policies side by side on page references')
    .description("Count each eviction policy's faults on traces of page references, and its distance to Belady's opt.")
    .argument('[trace...]', 'files, folders, - for standard input, the bundled sort or gcc, or 7,0,1,2 (default: sort)')
    .option('--frames <counts>', "such as 100,200 or 1-5 (default: 10%, 25% and 50% of the trace's pages)", counts)
    .option('--policy <names>', `any of ${namesIn(pagePolicies)}, ./mine.mjs (default: ${ALL})`, list)
    .option('--steps', 'print what the frames hold at each reference')
    .option('--page-size <size>', 'for traces of addresses (default: 4K)', pageSize)
    .addHelpText(
      'after',
      examples(
        ['mem pages gcc', 'every policy on the bundled trace of a compiler'],
        ['mem pages 7,0,1,2,0,3,0,4 --frames 3 --policy lru --steps', "the textbook's table"],
        ['mem pages 1,2,3,4,1,2,5,1,2,3,4,5 --frames 1-5', "Belady's anomaly"],
        ['mem pages blocks.csv --column block', 'one column of a table'],
        ['mem pages refs.gz --policy lru,./mine.mjs --csv', 'yours beside lru, for a spreadsheet'],
      ),
    )
  addDataOptions(addTraceOptions(command, 'pages')).action(pages)
}

function pageSize(text: string): number {
  const value = size(text)
  if (value >= 1 && value <= LARGEST_PAGE) return value
  throw new InvalidArgumentError('Give a power of two up to 1G, such as 4096 or 16K.')
}

async function pages(args: string[], options: Options): Promise<void> {
  const policies = await chooseParts('eviction', pagePolicies, options.policy ?? [ALL])
  const results: (Row & { steps?: object[] })[] = []
  const sections: string[] = []
  const asData = options.json || options.csv
  for await (const trace of readTraces(args, 'pages', options)) {
    if (options.pageSize !== undefined && trace.pageSize === undefined) {
      const cure =
        trace.format === 'numbers' || trace.format === 'csv' ? ': give --addresses if it holds addresses' : ''
      warn(`${trace.name}: --page-size changes nothing, as the trace is read as page numbers${cure}`)
    }
    const simulator = createPageSimulator(trace)
    const { references, distinctPages } = simulator
    const frameCounts = options.frames ?? defaultFrames(distinctPages)
    if (options.steps)
      checkStepCount(
        trace,
        policies.flatMap(() => frameCounts),
        distinctPages,
      )
    sections.push(`${printable(trace.name)}: ${counted(references, 'reference')} to ${counted(distinctPages, 'page')}`)
    const grid = policies.map(({ name, value }) =>
      frameCounts.map((frames): Row => {
        progress(() => `Running ${name} with ${counted(frames, 'frame')} on ${trace.name}`)
        const row = { trace: trace.name, policy: name, frames, ...simulator.run(value, frames) }
        const steps = options.steps ? [...simulator.steps(value, frames)] : undefined
        results.push(steps ? { ...row, steps: steps.map((step) => recordOf(trace, step)) } : row)
        if (steps && !asData) {
          const title = `${printable(name)} with ${counted(frames, 'frame')}: ${counted(row.faults, 'fault')}`
          sections.push(`${title}\n${describeSteps(trace, steps)}`)
        }
        return row
      }),
    )
    if (asData) continue
    const optimal =
      grid[policies.findIndex(({ value }) => value === opt)] ?? frameCounts.map((frames) => simulator.run(opt, frames))
    sections.push(...describeCounts(grid, optimal))
  }
  // With --steps, CSV has a row for each.
  const rows = results.flatMap(({ steps, ...row }): object[] => {
    const { trace, policy, frames } = row
    return steps?.map((step) => ({ trace, policy, frames, ...step })) ?? [row]
  })
  if (!printData(options, rows, results)) print(sections.join('\n\n'))
}

/** Frames are numbered from 1, as in the table. */
function recordOf(trace: PageTrace, { page, write, frame, fault, evicted, writeback }: PageStep): object {
  const victim = evicted === undefined ? null : pageName(trace, evicted)
  return { page: pageName(trace, page), write, frame: frame + 1, fault, evicted: victim, writeback }
}

function defaultFrames(distinctPages: number): number[] {
  return [...new Set(DEFAULT_SHARES.map((share) => Number(Math.ceil(distinctPages * share).toPrecision(2))))]
}
