import { schemes } from '@mem/allocator'
import { type AllocationTrace, type Replay, replayOnMachine } from '@mem/harness'
import { createMachine, type Machine, type MachineOptions, presets } from '@mem/machine'
import { evictionPolicies } from '@mem/pager'
import { schedulingPolicies } from '@mem/threads'
import type { Command } from 'commander'
import { EXIT_CHECK_FAILED, UsageError } from '../errors.ts'
import { examples, namesIn } from '../help.ts'
import { keyIn } from '../input/names.ts'
import { choosePart } from '../input/parts.ts'
import { addTraceOptions, type TraceOptions } from '../input/trace-options.ts'
import { readAllocationTraces, TRACES_HELP } from '../input/traces.ts'
import { size, wholeNumber } from '../input/values.ts'
import { addDataOptions, type DataOptions, printData } from '../output/data.ts'
import { note, print, progress } from '../output/streams.ts'
import { percent } from '../output/units.ts'
import { adviseOnRoom } from '../replay/advice.ts'
import { MemoryMap } from '../replay/memory-map.ts'
import { describeReplay } from '../replay/summary.ts'

interface Options extends DataOptions, TraceOptions {
  preset: string
  memory?: number
  swap?: number
  scheme?: string
  policy?: string
  scheduling?: string
  seed?: number
}

export function registerReplay(program: Command): void {
  const command = program
    .command('replay')
    .summary('run allocation traces as threads, and verify every byte')
    .description('Run each allocation trace as a thread of one machine. Every block is filled, and verified.')
    .argument('[trace...]', TRACES_HELP)
    .option('--preset <name>', `the machine: ${namesIn(presets)}`, 'standard')
    .option('--memory <size>', "its memory, such as 8M (default: the preset's)", size)
    .option('--swap <size>', "its swap file, such as 16M (default: the preset's)", size)
    .option('--scheme <name>', `its heap scheme: ${namesIn(schemes)}, or ./mine.mjs`)
    .option('--policy <name>', `its eviction policy: ${namesIn(evictionPolicies)}, or ./mine.mjs`)
    .option('--scheduling <name>', `its scheduling policy: ${namesIn(schedulingPolicies)}, or ./mine.mjs`)
    .option('--seed <number>', 'the seed of a random scheduling policy', wholeNumber)
    .addHelpText(
      'after',
      examples(
        ['mem replay', 'the bundled sqlite, jq, python and cc1'],
        ['mem replay --memory 2M --policy lru', 'the same, with far more swapping'],
        ['mem replay jq cc1', 'two of the bundled traces'],
        ['mem replay app.log --swap 1G --json', 'a valgrind log of your own'],
      ),
    )
  addDataOptions(addTraceOptions(command, 'allocations')).action(replay)
}

async function replay(args: string[], options: Options): Promise<void> {
  const settings: MachineOptions = {
    preset: keyIn(presets, options.preset, 'preset'),
    memory: options.memory,
    swap: options.swap,
    scheme: await choosePart('scheme', schemes, options.scheme),
    eviction: await choosePart('eviction', evictionPolicies, options.policy),
    scheduling: await choosePart('scheduling', schedulingPolicies, options.scheduling),
    seed: options.seed,
  }
  // The machine comes first, so that bad options are refused before a long read.
  const machine = createMachine(settings)
  let traces: AllocationTrace[]
  let failures: number
  try {
    traces = await readAllocationTraces(args, options)
    failures = runAndPrint(machine, traces, options)
  } finally {
    machine.close()
  }
  if (failures > 0) for (const hint of adviseOnRoom(traces, failures, settings, machine.geometry)) note('hint', hint)
}

/** Returns how many allocations failed. */
function runAndPrint(machine: Machine, traces: AllocationTrace[], options: Options): number {
  const { geometry } = machine
  if (traces.length >= geometry.maxThreads) {
    const most = geometry.maxThreads - 1
    throw new UsageError(
      `the ${geometry.preset} machine runs at most ${most} traces at once, and there are ${traces.length}`,
    )
  }
  const map = options.json || options.csv ? undefined : new MemoryMap(machine)
  const ops = traces.reduce((sum, trace) => sum + trace.ops.length, 0)
  const onSlice = (index: number, replays: readonly Replay[]): void => {
    map?.consider(index, replays[index])
    progress(() => `Replaying: ${percent(replays.reduce((sum, { position }) => sum + position, 0) / ops, 0)}`)
  }
  const start = performance.now()
  const report = replayOnMachine(machine, traces, { onSlice })
  const elapsed = performance.now() - start

  if (!report.ok) process.exitCode = EXIT_CHECK_FAILED
  const { threads, ...totals } = report
  if (map) print(describeReplay(report, geometry, map.draw(), elapsed))
  else
    printData(
      options,
      threads.map((thread) => ({ ...thread, ...totals })),
      report,
    )
  return threads.reduce((sum, thread) => sum + thread.failedAllocations, 0)
}
