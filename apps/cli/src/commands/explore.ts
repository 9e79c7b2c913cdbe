import type { ProgramExploration, ProgramFailure } from '@mem/wasm'
import { type Command, Option } from 'commander'
import { EXIT_CHECK_FAILED, UsageError } from '../errors.ts'
import { examples } from '../help.ts'
import { positiveNumber, wholeNumber } from '../input/values.ts'
import { printData } from '../output/data.ts'
import { print, progress, warn } from '../output/streams.ts'
import { printableLines, shellWord } from '../output/text.ts'
import { count, counted } from '../output/units.ts'
import { filesAndFlags } from '../run/command-line.ts'
import { moduleOf } from '../run/module.ts'
import { addProgramOptions } from '../run/options.ts'
import { DEFAULT_RUNS, DEFAULT_SECONDS, type SearchOptions } from '../run/search.ts'
import { type Launch, runInWorker } from '../run/worker.ts'

interface Options extends SearchOptions {
  json?: boolean
}

export function registerExplore(program: Command, launch: Launch): void {
  const command = program
    .command('explore')
    .summary("search a C program's schedules for a race or a deadlock")
    .description(
      'Run a threaded C program under many schedules, until one fails an assertion, exits with a status other than 0, ' +
        'faults, misuses the heap or deadlocks. Time is virtual, and its output is hidden.',
    )
  addProgramOptions(command)
    .option(
      '--runs <number>',
      `the most schedules to try (default: ${DEFAULT_RUNS}, or ${DEFAULT_SECONDS} seconds')`,
      positiveNumber,
    )
    .addOption(
      new Option('--strategy <name>', 'how to choose them (default: pct)').choices(['pct', 'random', 'exhaustive']),
    )
    .option('--preemptions <number>', 'the most in a schedule, for pct and exhaustive (default: 2)', wholeNumber)
    .option('--seed <number>', 'the seed of the search', wholeNumber)
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples(
        ['mem explore bank.c', 'find a failing schedule, and the command that replays it'],
        ['mem explore queue.c --check --runs 50000', 'look longer, and for uses after free too'],
      ),
    )
  command.action((_, options) => explore(command, options, launch))
}

async function explore(command: Command, options: Options, { programArguments, worker }: Launch): Promise<void> {
  const { files, flags } = filesAndFlags(command)
  const module = await moduleOf(files, flags)
  const job = { kind: 'search' as const, module, args: [files[0], ...programArguments], options }
  const outcome = await runInWorker(worker, job, (runs) => progress(() => `${counted(runs, 'schedule')} tried`))
  if ('error' in outcome) throw new UsageError(outcome.error.message.replace(/^explore: /, ''))

  const { failure, runs, inconclusive } = outcome.exploration
  if (failure) process.exitCode = EXIT_CHECK_FAILED
  if (outcome.outOfTime) warn(`stopped after ${DEFAULT_SECONDS} seconds. --runs sets how many schedules to try`)
  if (inconclusive > 0) warn(`${count(inconclusive)} of the runs did not end, and were given up`)
  const found = failure && { kind: failure.kind, message: failure.message, schedule: failure.schedule }
  const whole = { failure: failure ? { ...found, interleaving: failure.interleaving } : null, runs, inconclusive }
  if (printData(options, [], whole)) return
  if (failure) print(printableLines(describe(outcome.exploration, replayOf(failure, command, programArguments))))
  else print(`No failure in ${counted(runs, 'schedule')}.`)
}

function describe({ failure, runs }: ProgramExploration, replay: string): string {
  const { message, explanation } = failure as ProgramFailure
  const story = explanation === '' ? [] : ['', explanation.replace(/^/gm, '  ')]
  return [`Schedule ${count(runs)} fails: ${message}`, ...story, '', 'To replay it:', `  ${replay}`].join('\n')
}

/** The same program on the same machine, with the schedule. */
function replayOf({ schedule }: ProgramFailure, command: Command, programArguments: string[]): string {
  const options = command.opts<Options>()
  const shared = (['preset', 'memory', 'swap', 'policy', 'scheme'] as const)
    .filter((name) => command.getOptionValueSource(name) === 'cli')
    .flatMap((name) => [`--${name}`, String(options[name])])
  const words = [
    ...command.args,
    ...shared,
    ...Object.entries(options.env ?? {}).flatMap(([name, value]) => ['--env', `${name}=${value}`]),
    ...(options.dir ?? []).flatMap((path) => ['--dir', path]),
    ...(options.check ? ['--check'] : []),
    ...['--schedule', schedule],
    ...(programArguments.length > 0 ? ['--', ...programArguments] : []),
  ]
  return ['mem', 'run', ...words].map(shellWord).join(' ')
}
