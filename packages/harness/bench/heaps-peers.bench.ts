/** `fast` and `quickFit` beside the other heaps that JavaScript can use, and on synthetic work. */
import { bundledTraces } from '@mem/harness/node'
import { benchmark, printFigure, QUICK } from '../../../tools/bench/index.ts'
import { type ContenderName, measure } from './heaps/contenders.ts'
import { buildDlmalloc, buildMimalloc, buildTlsf } from './heaps/peers.ts'
import { meanSpeed, measured, printRows, race } from './heaps/race.ts'
import { nameOf, readWorkload } from './heaps/traces.ts'
import { growingReallocs, randomSizes, smallChurn } from './heaps/workloads.ts'

const SYNTHETIC = { 'small churn': smallChurn, 'random sizes': randomSizes, 'growing reallocs': growingReallocs }
const LIVE_BLOCKS = QUICK ? 100 : 2000
const TURNS = QUICK ? 1 : 2
const OURS: ContenderName[] = ['fast', 'quickFit']

const jobs = {
  trace: async (name: ContenderName, file: string) => measure(name, await readWorkload(file)),
  synthetic: (name: ContenderName, work: keyof typeof SYNTHETIC, live: number) => measure(name, SYNTHETIC[work](live)),
}

await benchmark(jobs, (isolated) => {
  const built = {
    dlmalloc: buildDlmalloc(false),
    wrapped: buildDlmalloc(true),
    'AS TLSF': buildTlsf(),
    mimalloc: buildMimalloc(),
  }
  const peers = (Object.keys(built) as (keyof typeof built)[]).filter((name) => built[name])
  const names = [...OURS, ...peers]
  // @thi.ng/malloc walks its lists: it takes seconds over a trace, and would take many minutes over the synthetic work.
  const traces = bundledTraces()
    .slice(0, QUICK ? 1 : undefined)
    .map((file) => {
      const time = (name: ContenderName) => isolated('trace', name, file)
      return { ...race(nameOf(file), ['thi.ng'], 1, time), ...race(nameOf(file), names, TURNS, time) }
    })
  const works = Object.keys(SYNTHETIC) as (keyof typeof SYNTHETIC)[]
  const synthetic = works.map((work) =>
    race(work, names, TURNS, (name) => isolated('synthetic', name, work, LIVE_BLOCKS)),
  )

  const rows = [...traces, ...synthetic]
  const sized: ContenderName[] = [...names.filter((name) => name !== 'mimalloc' && name !== 'wrapped'), 'thi.ng']
  printRows('Nanoseconds per call', rows, [...names, 'thi.ng'], 'nsPerCall')
  printRows('Utilisation on a new heap, %', rows, sized, 'utilisation')
  printRows('Utilisation after the timed rounds, %', rows, sized, 'agedUtilisation')
  console.log()
  for (const name of OURS) {
    for (const peer of [...peers, 'thi.ng'] as const)
      printFigure(`bundled traces: ${name}'s speed ÷ ${peer}'s`, meanSpeed(traces, name, peer))
    for (const peer of peers)
      printFigure(`synthetic work: ${name}'s speed ÷ ${peer}'s`, meanSpeed(synthetic, name, peer))
    for (const [index, work] of works.entries()) {
      const { nsPerCall } = isolated('synthetic', name, work, 10 * LIVE_BLOCKS)
      printFigure(
        `${work}: ${name}'s time at 10× the live blocks`,
        nsPerCall / measured(synthetic[index], name, 'nsPerCall'),
      )
    }
  }
})
