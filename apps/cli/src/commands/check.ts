import { ConformanceError, checkPart, type Part } from '@mem/harness'
import type { Command } from 'commander'
import { EXIT_CHECK_FAILED } from '../errors.ts'
import { examples } from '../help.ts'
import { loadParts, PART_NOUNS } from '../input/parts.ts'
import { positiveNumber, wholeNumber } from '../input/values.ts'
import { colors } from '../output/colors.ts'
import { addDataOptions, type DataOptions, printData } from '../output/data.ts'
import { print, progress } from '../output/streams.ts'
import { printable, printableLines } from '../output/text.ts'
import { counted } from '../output/units.ts'

interface Options extends DataOptions {
  seed?: number
  runs?: number
}

interface Verdict {
  passed: boolean
  detail: string
}

export function registerCheck(program: Command): void {
  const command = program
    .command('check')
    .summary('run the conformance kit on a part of your own')
    .description(
      'Test every heap scheme, eviction policy, swap store and scheduling policy that a module exports. ' +
        'A failure is shrunk to a few calls that you can paste.',
    )
    .argument('<module...>', 'such as ./mine.mjs')
    .option('--seed <number>', 'the seed of the random calls (default: 1)', wholeNumber)
    .option('--runs <count>', "how many runs of random calls to make (default: the kit's)", positiveNumber)
    .addHelpText(
      'after',
      examples(
        ['mem check ./mine.mjs', 'each part that it exports'],
        ['mem check ./mine.mjs --runs 1000', 'a longer search'],
      ),
    )
  addDataOptions(command).action(check)
}

async function check(modules: string[], options: Options): Promise<void> {
  const loaded: { module: string; part: Part }[] = []
  for (const module of modules) for (const part of await loadParts(module)) loaded.push({ module, part })

  const rows = []
  for (const { module, part } of loaded) {
    const subject = `${module}: the ${PART_NOUNS[part.kind]} ${part.name}`
    progress(() => `Checking ${subject}`)
    const { passed, detail } = await judge(part, options)
    if (!passed) process.exitCode = EXIT_CHECK_FAILED
    rows.push({ module, kind: part.kind, name: part.name, passed, detail })
    if (options.json || options.csv) continue
    if (passed) print(`${colors.green('ok')}      ${printable(`${subject} ${detail}`)}`)
    else print(`${colors.red('FAILED')}  ${printable(subject)}\n\n${printableLines(detail)}\n`)
  }
  printData(options, rows)
}

async function judge(part: Part, { seed, runs }: Options): Promise<Verdict> {
  try {
    const { rules, calls } = await checkPart(part, { seed, runs })
    return { passed: true, detail: `kept ${counted(rules.length, 'rule')} over ${counted(calls, 'call')}` }
  } catch (error) {
    if (error instanceof ConformanceError) return { passed: false, detail: error.message }
    throw error
  }
}
