/**
 * The command line, and how every run ends. No signal is handled: Ctrl-C ends the process at once, even inside a
 * long loop, and the swap file goes with it, as it has no name on disk.
 */
import { CompileError } from '@mem/wasm/cc'
import { Command, CommanderError } from 'commander'
import { version } from '../package.json'
import { registerCc } from './commands/cc.ts'
import { registerCheck } from './commands/check.ts'
import { registerCompare } from './commands/compare.ts'
import { registerExplore } from './commands/explore.ts'
import { registerPages } from './commands/pages.ts'
import { registerReplay } from './commands/replay.ts'
import { registerRun } from './commands/run.ts'
import { registerScenarios } from './commands/scenarios.ts'
import { registerView } from './commands/view.ts'
import { describeFailure, EXIT_BAD_USAGE, EXIT_CANNOT_RUN, EXIT_CHECK_FAILED, messageOf } from './errors.ts'
import { examples } from './help.ts'
import { clearProgress, diagnose, endOnWriteError, note } from './output/streams.ts'
import { printableLines } from './output/text.ts'
import { splitArguments } from './run/command-line.ts'
import type { Launch } from './run/worker.ts'

const COMMANDS = [
  registerRun,
  registerCc,
  registerExplore,
  registerReplay,
  registerCompare,
  registerPages,
  registerScenarios,
  registerCheck,
  registerView,
]

export async function main(argv: string[], worker: Launch['worker']): Promise<void> {
  process.stdout.on('error', endOnWriteError)
  // With nowhere to complain to, the results are still wanted.
  process.stderr.on('error', () => {})
  const [own, programArguments] = splitArguments(argv)
  try {
    await createProgram({ programArguments, worker }).parseAsync(own)
  } catch (error) {
    const status = report(error)
    process.exitCode = status !== 0 && argv[2] === 'run' ? EXIT_CANNOT_RUN : status
  }
  clearProgress()
}

function createProgram(launch: Launch): Command {
  const program = new Command('mem')
    .description('Run C and WebAssembly programs on paged memory. Replay, compare and view allocation and page traces.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .addHelpText(
      'after',
      examples(
        ['mem run main.c --memory 8M --stats', 'a C program in 8 MiB and a swap file'],
        ['mem explore main.c', 'find a race or a deadlock in its threads'],
        ['mem replay', 'four real programs in 8 MiB and a swap file'],
        ['mem compare app.log --scheme fast,tlsf', 'two schemes on your own trace'],
        ['mem pages refs.gz --frames 100,200', 'every eviction policy against opt'],
        ['mem help replay', "a command's options"],
      ),
    )
  for (const register of COMMANDS) register(program, launch)
  return program
}

/** Prints an error as one line, and gives the exit status that goes with it. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_USAGE
  if (error instanceof CompileError) {
    diagnose(`${error.diagnostics}error: ${error.message}`)
    return EXIT_BAD_USAGE
  }
  const { name, code } = Object(error)
  const usage = name === 'UsageError' || name === 'TraceError' || code === 'INVALID_OPTIONS'
  note('error', usage ? messageOf(error) : describeFailure(error))
  return usage ? EXIT_BAD_USAGE : EXIT_CHECK_FAILED
}
