import { schedulingPolicies } from '@mem/threads'
import { type Command, Option } from 'commander'
import { examples, namesIn } from '../help.ts'
import { wholeNumber } from '../input/values.ts'
import { diagnose, note } from '../output/streams.ts'
import { filesAndFlags } from '../run/command-line.ts'
import type { Failure, Outcome, RunOptions } from '../run/job.ts'
import { moduleOf } from '../run/module.ts'
import { addProgramOptions } from '../run/options.ts'
import { checkOutputs, writeOutput } from '../run/output-file.ts'
import { describeFailedRun, describeStats, reportOf } from '../run/summary.ts'
import { type Launch, runInWorker } from '../run/worker.ts'

interface Options extends RunOptions {
  report?: string
  stats?: boolean
}

export function registerRun(program: Command, launch: Launch): void {
  const command = program
    .command('run')
    .summary('run a C program or a WASI module in less RAM than it asks for')
    .description("Run C files, or one WASI module, on a machine. The compiler's flags, such as -O2 -D -I -l, pass on.")
  addProgramOptions(command)
    .option('--scheduling <name>', `its scheduling policy: ${namesIn(schedulingPolicies)}, or ./mine.mjs`)
    .option('--seed <number>', 'the seed of a random scheduling policy', wholeNumber)
    .option('--virtual-time', 'make sleeps and timeouts take no time')
    .addOption(
      new Option('--schedule <schedule>', 'replay a schedule that mem explore has found').conflicts([
        'scheduling',
        'seed',
      ]),
    )
    .option('--record-heap <file>', 'write a trace of its allocations, for mem compare')
    .option('--record-pages <file>', 'write a trace of the pages that it uses, for mem pages')
    .option('--report <file>', 'write the counters as JSON')
    .option('--stats', 'print the counters on standard error')
    .addHelpText(
      'after',
      examples(
        ['mem run main.c list.c --check', 'find its heap bugs, by file and line'],
        ['mem run sort.wasm --memory 8M --stats -- -n', 'a WASI command, with an argument, in 8 MiB'],
        ['mem run app.c --dir data --record-heap app.rep', 'with a folder, and a trace for mem compare'],
      ),
    )
  command.action((_, options) => run(command, options, launch))
}

async function run(command: Command, options: Options, { programArguments, worker }: Launch): Promise<void> {
  const { files, flags } = filesAndFlags(command)
  const outputs = [options.report, options.recordHeap, options.recordPages].filter((path) => path !== undefined)
  checkOutputs(outputs, files)
  const module = await moduleOf(files, flags)
  const outcome = await runInWorker(worker, { kind: 'run', module, args: [files[0], ...programArguments], options })

  const { status, failure, run } = outcome
  process.exitCode = status
  if (failure) diagnose(describeFailedRun(failure))
  if (failure && run && mayHaveOutlived(failure, run))
    note('hint', `on ${run.geometry.preset}, a thread's blocks go back when it ends. One from shalloc outlives it`)
  if (failure?.code === 'HEAP_MISUSE' && !options.check)
    note('hint', 'run it with --check, which says where the block was allocated and freed, or overrun')
  if (run && options.stats) diagnose(describeStats(run))
  if (run && options.report) writeOutput(options.report, `${JSON.stringify(reportOf(outcome, run), null, 2)}\n`)
}

/** Whether the program may have used a block of a thread that has ended, such as its result. */
function mayHaveOutlived({ message }: Failure, { geometry, stats }: NonNullable<Outcome['run']>): boolean {
  return geometry.privateHeaps && stats.switches > 1 && /is not (mapped|the start of a live block)$/.test(message)
}
