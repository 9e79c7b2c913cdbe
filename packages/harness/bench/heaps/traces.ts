/** The recorded traces, as workloads. */
import { basename } from 'node:path'
import { Op } from '@mem/harness'
import { bundledTraces, findTraceFiles, readTraceFile } from '@mem/harness/node'
import { QUICK } from '../../../../tools/bench/index.ts'
import { type Workload, WorkloadBuilder } from './workloads.ts'

const FOLDER = 'bench/heaps/traces'

/** The files of each group. `BENCH_TRACES` names another trace, or a folder of them. */
export async function traceGroups(): Promise<Record<string, string[]>> {
  if (process.env.BENCH_TRACES) return { given: await findTraceFiles([process.env.BENCH_TRACES]) }
  const tuning = await findTraceFiles([...bundledTraces(), `${FOLDER}/tuning`])
  const holdOut = await findTraceFiles([`${FOLDER}/hold-out`])
  return { tuning: QUICK ? tuning.slice(0, 1) : tuning, 'hold-out': QUICK ? holdOut.slice(0, 1) : holdOut }
}

export async function allTraces(): Promise<string[]> {
  return Object.values(await traceGroups()).flat()
}

export function nameOf(file: string): string {
  return basename(file).replace(/\..*/, '')
}

export async function readWorkload(file: string): Promise<Workload> {
  const { ops, ids, sizes } = await readTraceFile(file, { kind: 'allocations' })
  const builder = new WorkloadBuilder()
  for (let index = 0; index < ops.length; index++) {
    if (ops[index] === Op.free) builder.free(ids[index])
    else builder.set(ids[index], sizes[index])
  }
  return builder.finish()
}
