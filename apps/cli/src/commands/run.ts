import { schemes } from '@mem/allocator'
import { presets } from '@mem/machine'
import { evictionPolicies } from '@mem/pager'
import { schedulingPolicies } from '@mem/threads'
import { type Command, InvalidArgumentError } from 'commander'
import { examples, namesIn } from '../help.ts'
import { size, wholeNumber } from '../input/values.ts'
import { diagnose, note } from '../output/streams.ts'
import { filesAndFlags } from '../run/command-line.ts'
import type { RunOptions } from '../run/job.ts'
import { moduleOf } from '../run/module.ts'
import { checkOutputs, writeOutput } from '../run/output-file.ts'
import { describeFailedRun, describeStats, reportOf } from '../run/summary.ts'
import { runInWorker } from '../run/worker.ts'

interface Options extends RunOptions {
  report?: string
  stats?: boolean
}

export function registerRun(program: Command, programArguments: string[]): void {
  const command = program
    .command('run')
    .summary('run a C program or a WASI module in less RAM than it asks for')
    .description("Run C files, or one WASI module, on a machine. The compiler's flags, such as -O2 -D -I -l, pass on.")
    .usage('<program...> [options] [compiler flags] [-- arguments]')
    .argument('[program...]', 'C files, or one .wasm')
    .allowUnknownOption()
    .option('--preset <name>', `the machine: ${namesIn(presets)}`, 'posix')
    .option('--memory <size>', "its memory, such as 32M (default: the preset's, 256M on posix)", size)
    .option('--swap <size>', "its swap file, such as 1G (default: the preset's, 4G on posix)", size)
    .option('--policy <name>', `its eviction policy: ${namesIn(evictionPolicies)}, or ./mine.mjs`)
    .option('--scheme <name>', `its heap scheme: ${namesIn(schemes)}, or ./mine.mjs`)
    .option('--scheduling <name>', `its scheduling policy: ${namesIn(schedulingPolicies)}, or ./mine.mjs`)
    .option('--seed <number>', 'the seed of a random scheduling policy', wholeNumber)
    .option('--env <name=value>', 'give the program a variable; a name alone passes yours on', variable)
    .option('--dir <path>', 'let the program use a folder', (path, earlier: string[] = []) => [...earlier, path])
    .option('--check', 'catch overruns, uses after free and leaks')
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
  command.action((_, options) => run(command, options, programArguments))
}

function variable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, ...rest] = text.split('=')
  if (name === '') throw new InvalidArgumentError('Give NAME=VALUE, or NAME.')
  const value = rest.length > 0 ? rest.join('=') : process.env[name]
  return typeof value === 'string' ? { ...earlier, [name]: value } : earlier
}

async function run(command: Command, options: Options, programArguments: string[]): Promise<void> {
  const { files, flags } = filesAndFlags(command)
  const outputs = [options.report, options.recordHeap, options.recordPages].filter((path) => path !== undefined)
  checkOutputs(outputs, files)
  const module = await moduleOf(files, flags)
  const outcome = await runInWorker({ kind: 'run', module, args: [files[0], ...programArguments], options })

  const { status, failure, run } = outcome
  process.exitCode = status
  if (failure) diagnose(describeFailedRun(failure))
  if (failure?.code === 'HEAP_MISUSE' && !options.check)
    note('hint', 'run it with --check, which says where the block was allocated and freed, or overrun')
  if (run && options.stats) diagnose(describeStats(run))
  if (run && options.report) writeOutput(options.report, `${JSON.stringify(reportOf(outcome, run), null, 2)}\n`)
}
