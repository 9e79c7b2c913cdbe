/** `fast` beside its peers, on recorded traces and on synthetic work. `BENCH_TRACES` names other traces, or a folder. */
import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { Op } from '@mem/harness'
import { bundledTraces, findTraceFiles, readTraceFile } from '@mem/harness/node'
import {
  benchmark,
  figure,
  geometricMean,
  mean,
  PROCESSES,
  printTable,
  printTarget,
  QUICK,
} from '../../../tools/bench/index.ts'
import { type ContenderName, type Measurement, measure } from './heaps/contenders.ts'
import { buildDlmalloc, buildMimalloc, buildTlsf } from './heaps/peers.ts'
import { growingReallocs, randomSizes, smallChurn, type Workload, WorkloadBuilder } from './heaps/workloads.ts'

const SYNTHETIC = { 'small churn': smallChurn, 'random sizes': randomSizes, 'growing reallocs': growingReallocs }
const LIVE_BLOCKS = QUICK ? 100 : 2000
const TRACE_FOLDER = process.env.BENCH_TRACES ?? '../../../shared/traces/malloc'
const AGES = [
  ['on a new heap', 'utilisation'],
  ['after the timed rounds', 'agedUtilisation'],
] as const

type Row = { work: string } & Partial<Record<ContenderName, Measurement>>

async function workloadOf(work: string, live: number): Promise<Workload> {
  if (work in SYNTHETIC) return SYNTHETIC[work as keyof typeof SYNTHETIC](live)
  const { ops, ids, sizes } = await readTraceFile(work, { kind: 'allocations' })
  const builder = new WorkloadBuilder()
  for (const [index, op] of ops.entries()) {
    if (op === Op.free) builder.free(ids[index])
    else builder.set(ids[index], sizes[index])
  }
  return builder.finish()
}

const jobs = {
  time: async (name: ContenderName, work: string, live: number) => measure(name, await workloadOf(work, live)),
}

await benchmark(jobs, async (isolated) => {
  function race(work: string, names: ContenderName[], live = LIVE_BLOCKS): Row {
    const row: Row = { work: basename(work).replace(/\..*/, '') }
    for (let turn = 0; turn < PROCESSES; turn++) {
      // @thi.ng/malloc takes seconds a round, and is nowhere near the others.
      for (const name of names.filter((name) => turn === 0 || name !== 'thi.ng')) {
        const measurement = isolated('time', name, work, live)
        if (!(measurement.nsPerCall >= time(row, name))) row[name] = measurement
      }
    }
    return row
  }

  const built = {
    dlmalloc: buildDlmalloc(false),
    wrapped: buildDlmalloc(true),
    'AS TLSF': buildTlsf(),
    'thi.ng': true,
    mimalloc: buildMimalloc(),
  }
  const peers = (Object.keys(built) as (keyof typeof built)[]).filter((name) => built[name])
  const names: ContenderName[] = ['fast', ...peers]
  const files = process.env.BENCH_TRACES || existsSync(TRACE_FOLDER) ? [TRACE_FOLDER] : bundledTraces()
  const traces = (await findTraceFiles(files)).map((file) => race(file, names))
  // @thi.ng/malloc walks its lists, and would take many minutes over these.
  const quick = names.filter((name) => name !== 'thi.ng')
  const synthetic = Object.keys(SYNTHETIC).map((work) => race(work, quick))
  const rows = [...traces, ...synthetic]

  const sized = names.filter((name) => name !== 'mimalloc' && name !== 'wrapped')
  printTable('Nanoseconds per call', [
    ['work', ...names],
    ...rows.map((row) => [row.work, ...names.map((name) => time(row, name))]),
  ])
  for (const [age, key] of AGES) {
    printTable(`Utilisation ${age}, %`, [
      ['work', ...sized],
      ...rows.map((row) => [row.work, ...sized.map((name) => measured(row, name, key))]),
    ])
  }
  console.log()
  for (const [label, group] of Object.entries({ traces, 'synthetic work': synthetic })) {
    if (built.dlmalloc) compareWithDlmalloc(label, group)
    for (const peer of peers) {
      const speed = geometricMean(group.map((row) => time(row, peer) / time(row, 'fast')))
      if (speed > 0 && peer !== 'dlmalloc')
        console.log(`        ${label}: speed ÷ ${peer}'s, geometric mean: ${figure(speed)}`)
    }
    const behind = group.map((row) => time(row, 'fast') / time(row, 'mimalloc'))
    if (built.mimalloc)
      printTarget(`${label}: time ÷ native mimalloc's, geometric mean`, geometricMean(behind), '≤', 1.5)
  }
  for (const row of synthetic) {
    const tenfold = race(row.work, ['fast'], 10 * LIVE_BLOCKS)
    printTarget(`${row.work}: time at 10× the live blocks`, time(tenfold, 'fast') / time(row, 'fast'), '≤', 1.5)
  }
})

function measured(row: Row, name: ContenderName, key: keyof Measurement): number {
  return row[name]?.[key] ?? Number.NaN
}

function time(row: Row, name: ContenderName): number {
  return measured(row, name, 'nsPerCall')
}

function compareWithDlmalloc(label: string, rows: Row[]): void {
  const speeds = rows.map((row) => time(row, 'dlmalloc') / time(row, 'fast'))
  printTarget(`${label}: speed ÷ dlmalloc's, geometric mean`, geometricMean(speeds), '≥', 3)
  printTarget(`${label}: speed ÷ dlmalloc's, worst`, Math.min(...speeds), '≥', 1)
  for (const [age, key] of AGES) {
    const meanOf = (name: ContenderName) => mean(rows.map((row) => measured(row, name, key)))
    printTarget(`${label}: mean utilisation ${age}, %`, meanOf('fast'), '≥', meanOf('dlmalloc'))
  }
}
