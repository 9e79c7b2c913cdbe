/**
 * The command line, and how every run ends. No signal is handled: Ctrl-C ends the process at once, even inside a
 * long loop, and the swap file goes with it, as it has no name on disk.
 */
import { Command, CommanderError } from 'commander'
import { version } from '../package.json'
import { registerCheck } from './commands/check.ts'
import { registerCompare } from './commands/compare.ts'
import { registerPages } from './commands/pages.ts'
import { registerReplay } from './commands/replay.ts'
import { registerScenarios } from './commands/scenarios.ts'
import { registerView } from './commands/view.ts'
import { describeFailure, EXIT_BAD_USAGE, EXIT_CHECK_FAILED, messageOf } from './errors.ts'
import { examples } from './help.ts'
import { clearProgress, endOnWriteError, note } from './output/streams.ts'
import { printableLines } from './output/text.ts'

const COMMANDS = [registerReplay, registerCompare, registerPages, registerScenarios, registerCheck, registerView]

export async function main(argv: string[]): Promise<void> {
  process.stdout.on('error', endOnWriteError)
  // With nowhere to complain to, the results are still wanted.
  process.stderr.on('error', () => {})
  try {
    await createProgram().parseAsync(argv)
  } catch (error) {
    process.exitCode = report(error)
  }
  clearProgress()
}

function createProgram(): Command {
  const program = new Command('mem')
    .description('Replay, compare and view allocation and page traces.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .addHelpText(
      'after',
      examples(
        ['mem replay', 'four real programs in 8 MiB and a swap file'],
        ['mem compare app.log --scheme fast,tlsf', 'two schemes on your own trace'],
        ['mem pages refs.gz --frames 100,200', 'every eviction policy against opt'],
        ['mem help replay', "a command's options"],
      ),
    )
  for (const register of COMMANDS) register(program)
  return program
}

/** Prints an error as one line, and gives the exit status that goes with it. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_USAGE
  const { name, code } = Object(error)
  const usage = name === 'UsageError' || name === 'TraceError' || code === 'INVALID_OPTIONS'
  note('error', usage ? messageOf(error) : describeFailure(error))
  return usage ? EXIT_BAD_USAGE : EXIT_CHECK_FAILED
}
