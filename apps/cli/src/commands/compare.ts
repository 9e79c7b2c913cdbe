import { type Scheme, schemes } from '@mem/allocator'
import { type AllocationTrace, heapSizeFor, type Measurement } from '@mem/harness'
import type { Command } from 'commander'
import { measureInWorker } from '../compare/worker.ts'
import { EXIT_CHECK_FAILED, UsageError } from '../errors.ts'
import { examples, namesIn } from '../help.ts'
import { ALL, type Choice, chooseParts } from '../input/parts.ts'
import { addTraceOptions, type TraceOptions } from '../input/trace-options.ts'
import { readAllocationTraces, TRACES_HELP } from '../input/traces.ts'
import { list, size } from '../input/values.ts'
import { colors } from '../output/colors.ts'
import { addDataOptions, type DataOptions, printData } from '../output/data.ts'
import { note, print, warn } from '../output/streams.ts'
import { table } from '../output/table.ts'
import { printable } from '../output/text.ts'
import { bytes, counted, nanoseconds, percent } from '../output/units.ts'
import { countOversize, oversizeHint } from '../replay/advice.ts'
import { faultsOf } from '../replay/summary.ts'

interface Options extends DataOptions, TraceOptions {
  scheme?: string[]
  memory?: number
}

const LARGEST_HEAP = 2 ** 32
/** Ops times live blocks: about a second of walking. */
const LONGEST_WALK = 1e8
/** A worker that was on a processor for less of its time than this was kept waiting by other programs. */
const LEAST_PROCESSOR_SHARE = 0.75

export function registerCompare(program: Command): void {
  const command = program
    .command('compare')
    .summary('measure heap schemes side by side')
    .description('Replay allocation traces on a flat heap under each scheme, for its footprint and its speed.')
    .argument('[trace...]', TRACES_HELP)
    .option(
      '--scheme <names>',
      `any of ${namesIn(schemes)}, ./mine.mjs (default: all that are quick on the traces)`,
      list,
    )
    .option('--memory <size>', 'the size of the heap, up to 4G (default: ample for the trace)', size)
    .addHelpText(
      'after',
      examples(
        ['mem compare --scheme fast,tlsf,compact', 'three schemes on the bundled traces'],
        ['mem compare traces/ --scheme all,./mine.mjs', 'yours beside ours, on a folder'],
      ),
    )
  addDataOptions(addTraceOptions(command, 'allocations')).action(compare)
}

async function compare(args: string[], options: Options): Promise<void> {
  if ((options.memory ?? 0) > LARGEST_HEAP) throw new UsageError('--memory is at most 4G, as pointers have 32 bits')
  const named = await chooseParts('scheme', schemes, options.scheme ?? [ALL])
  let traces = await readAllocationTraces(args, options)
  const choices = options.scheme ? named : withoutLongWalks(named, traces)
  const byTrace: Measurement[][] = traces.map(() => [])
  const disturbed: string[] = []
  for (const choice of choices) {
    const outcome = await measureInWorker(choice, traces, options.memory)
    traces = outcome.traces
    if (outcome.processorShare < LEAST_PROCESSOR_SHARE) disturbed.push(choice.name)
    for (const [index, measurement] of outcome.measurements.entries()) byTrace[index].push(measurement)
  }

  if (byTrace.flat().some(faultsOf)) process.exitCode = EXIT_CHECK_FAILED
  const rows = byTrace.flat().map(({ failedAllocations, corruptBytes, medianNsPerOp, ...row }) => row)
  if (!printData(options, rows)) print(byTrace.map(describe).join('\n\n'))
  if (disturbed.length > 0) {
    warn(`the computer was busy, so the times of ${disturbed.join(', ')} may be too high: run again when it is idle`)
  }
  for (const [index, trace] of traces.entries()) reportFaults(trace, byTrace[index], options.memory)
}

function withoutLongWalks(choices: Choice<Scheme>[], traces: AllocationTrace[]): Choice<Scheme>[] {
  if (traces.every(({ ops, idCount }) => ops.length * idCount <= LONGEST_WALK)) return choices
  const walkers = choices.filter(({ value }) => value.walks)
  const names = new Intl.ListFormat('en-GB').format(walkers.map(({ name }) => name))
  note('hint', `${names} are left out, as they walk their lists and may take minutes: --scheme ${ALL} has them`)
  return choices.filter((choice) => !walkers.includes(choice))
}

function describe(measurements: Measurement[]): string {
  const { trace, ops } = measurements[0]
  const peak = Math.max(...measurements.map((row) => row.peakLiveBytes))
  const fastest = Math.min(...measurements.map((row) => row.nsPerOp))
  const rows = measurements.map((row) => [
    printable(row.scheme),
    bytes(row.peakFootprint),
    percent(row.utilization),
    nanoseconds(row.nsPerOp),
    colors.dim(nanoseconds(row.medianNsPerOp ?? row.nsPerOp)),
    `${(row.nsPerOp / fastest).toFixed(1)}×`,
    colors.red(faultsOf(row)),
  ])
  const head = ['scheme', 'peak footprint', 'utilisation', 'time per op', 'median', 'vs fastest', '']
  return `${printable(trace)}: ${counted(ops, 'op')}, ${bytes(peak)} live at the peak\n${table('lrrrrrl', head, rows)}`
}

function reportFaults(trace: AllocationTrace, measurements: Measurement[], memory = heapSizeFor(trace)): void {
  for (const row of measurements.filter(faultsOf)) note('error', `${row.scheme} on ${trace.name}: ${faultsOf(row)}`)
  const oversize = countOversize(trace)
  if (oversize > 0) note('hint', oversizeHint(trace))
  if (measurements.every((row) => row.failedAllocations === oversize)) return
  const larger = Math.min(Math.max(heapSizeFor(trace), memory * 4), LARGEST_HEAP)
  const cure = larger > memory ? `run again with --memory ${Math.ceil(larger / 2 ** 20)}M` : 'none can be larger'
  note('hint', `${trace.name} does not fit in a heap of ${bytes(memory)}: ${cure}`)
}
