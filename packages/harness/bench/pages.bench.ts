/** What `mem pages` does, from the text of a trace to the counts of every policy, at two lengths of trace. */
import { createPageSimulator, pagePolicies, parseTrace } from '@mem/harness'
import { benchmark, bestOf, printFigure, printTable, QUICK } from '../../../tools/bench/index.ts'
import { fractions } from './eviction/programs.ts'

const SHORT = QUICK ? 2000 : 200_000
const LONG = 10 * SHORT
const FRAMES = 1000

/** How many pages a trace of a given length may use. */
const shapes = {
  'the same pages': (): number => 20_000,
  'ever more pages': (references: number): number => references,
}

function milliseconds(shape: keyof typeof shapes, references: number): number {
  const fraction = fractions()
  const pages = shapes[shape](references)
  const text = Array.from({ length: references }, () => Math.floor(pages * fraction() ** 4)).join('\n')
  const round = (): void => {
    const simulator = createPageSimulator(parseTrace(text, { kind: 'pages' }))
    for (const policy of Object.values(pagePolicies)) simulator.run(policy, FRAMES)
  }
  return bestOf(1, round) / 1e6
}

await benchmark({ milliseconds }, (isolated) => {
  const rows = (Object.keys(shapes) as (keyof typeof shapes)[]).map((shape): [string, number, number] => [
    shape,
    isolated('milliseconds', shape, SHORT),
    isolated('milliseconds', shape, LONG),
  ])
  printTable('Reading a page trace and simulating every policy, ms', [
    ['trace', `${SHORT} references`, `${LONG} references`],
    ...rows,
  ])
  for (const [shape, short, long] of rows) printFigure(`time at 10× the references, ${shape}`, long / short)
})
