/** The comparison of policies in docs/eviction.md. It counts and does not time, so it is the same everywhere. */
import { join } from 'node:path'
import { createPageSimulator, type PageReferences, pagePolicies } from '@mem/harness'
import { readTraceFile } from '@mem/harness/node'
import { geometricMean } from '../../../../tools/bench/index.ts'
import { programs } from './programs.ts'

const TRACES = [
  'cpp.trace',
  'cs.trace',
  'gli.trace',
  'loop.trace',
  'multi2.trace',
  'sprite.trace',
  'oltp.lis',
  'sort.rw',
]

/** Memory sizes, as shares of the pages that a workload uses. */
const SHARES = [0.02, 0.05, 0.1, 0.2, 0.5]
const LEAST_FRAMES = 4

export interface Workload {
  name: string
  /** For each memory size, the miss ratio in percent of each of `pagePolicies`. */
  runs: number[][]
}

/** A name, then a figure for each of `pagePolicies`. */
export type Row = [name: string, ...figures: number[]]

const NAMES = Object.keys(pagePolicies)

export async function measureTraces(folder: string): Promise<Workload[]> {
  const workloads: Workload[] = []
  for (const file of TRACES) {
    workloads.push(measure(file.split('.')[0], await readTraceFile(join(folder, `${file}.gz`), { kind: 'pages' })))
  }
  return workloads
}

export function measurePrograms(): Workload[] {
  return Object.entries(programs).map(([name, program]) => {
    const pages = Float64Array.from(program())
    return measure(name, { pages, writes: new Uint8Array(pages.length) })
  })
}

export function workloadRow(workload: Workload): Row {
  return meanRow(workload.name, [workload])
}

/** The last row is the one by which the default is chosen. */
export function summaryRows(traces: Workload[], programs: Workload[]): Row[] {
  const all = [...traces, ...programs]
  const excesses = all.flatMap(({ runs }) => runs.map((run) => run.map((ratio) => ratio / run[NAMES.indexOf('opt')])))
  const worst = NAMES.map((_, column) => Math.max(...excesses.map((run) => run[column])))
  return [meanRow('mean of the traces', traces), meanRow('mean of all', all), ['worst run ÷ opt', ...worst]]
}

function meanRow(name: string, workloads: Workload[]): Row {
  const runs = workloads.flatMap((workload) => workload.runs)
  return [name, ...NAMES.map((_, column) => geometricMean(runs.map((run) => run[column])))]
}

function measure(name: string, references: PageReferences): Workload {
  const simulator = createPageSimulator(references)
  const runs = SHARES.map((share) => Math.max(LEAST_FRAMES, Math.round(share * simulator.distinctPages))).map(
    (frames) =>
      Object.values(pagePolicies).map((policy) => (100 * simulator.run(policy, frames).faults) / simulator.references),
  )
  return { name, runs }
}
