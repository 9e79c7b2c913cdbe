import { runScenarios, type ScenarioResult, scenarios } from '@mem/harness'
import { createMachine, presets } from '@mem/machine'
import type { Command } from 'commander'
import { EXIT_CHECK_FAILED, UsageError } from '../errors.ts'
import { examples, namesIn } from '../help.ts'
import { keyIn } from '../input/names.ts'
import { counts, list } from '../input/values.ts'
import { colors } from '../output/colors.ts'
import { addDataOptions, type DataOptions, printData } from '../output/data.ts'
import { print, progress } from '../output/streams.ts'
import { hanging } from '../output/table.ts'
import { printable } from '../output/text.ts'
import { counted } from '../output/units.ts'

interface Options extends DataOptions {
  preset?: string[]
  only?: number[]
}

export function registerScenarios(program: Command): void {
  const command = program
    .command('scenarios')
    .summary('run the classic scenarios and memgrind on the presets')
    .description('Run each scenario on every preset that it applies to, and print what was expected and observed.')
    .option('--preset <names>', `any of ${namesIn(presets)} (default: all)`, list)
    .option('--only <numbers>', `scenarios by number, from 1 to ${scenarios.length}`, counts)
    .addHelpText(
      'after',
      examples(
        ['mem scenarios --preset compact', 'the six memgrind tests'],
        ['mem scenarios --only 3,8', 'two scenarios, on every preset with paging'],
      ),
    )
  addDataOptions(command).action(run)
}

function run(options: Options): void {
  const { only } = options
  const names = (options.preset ?? Object.keys(presets)).map((name) => keyIn(presets, name, 'preset'))
  const unknown = only?.find((number) => number > scenarios.length)
  if (unknown) throw new UsageError(`there is no scenario ${unknown}: they run from 1 to ${scenarios.length}`)

  const results: ScenarioResult[] = []
  for (const preset of names) {
    const first = results.length
    for (const result of runScenarios(() => createMachine({ preset }), { only })) {
      results.push(result)
      if (!result.passed) process.exitCode = EXIT_CHECK_FAILED
      progress(() => `Running the scenarios on ${preset}: ${results.length - first} done`)
    }
    if (!options.json && !options.csv && results.length > first) print(`${describe(preset, results.slice(first))}\n`)
  }
  if (results.length === 0) throw new UsageError(`no scenario of --only applies to ${names.join(', ')}`)

  if (
    printData(
      options,
      results.map(({ preset, name, passed, detail }) => ({ preset, name, passed, detail })),
    )
  )
    return
  print(`${results.filter(({ passed }) => passed).length} of ${counted(results.length, 'scenario')} passed.`)
}

function describe(preset: string, results: ScenarioResult[]): string {
  const lines = results.flatMap(({ name, passed, expected, observed }) => [
    hanging(passed ? `${colors.green('ok')}      ` : `${colors.red('FAILED')}  `, printable(name)),
    hanging(colors.dim('        expected  '), printable(expected)),
    hanging(colors.dim('        observed  '), printable(observed)),
  ])
  return [colors.bold(preset), ...lines].join('\n')
}
