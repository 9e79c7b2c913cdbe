/** The recorded traces, as workloads. */
import { basename } from 'node:path'
import { Op } from '@mem/harness'
import { bundledTraces, findTraceFiles, readTraceFile } from '@mem/harness/node'
import { QUICK } from '../../../../tools/bench/index.ts'
import { type Workload, WorkloadBuilder } from './workloads.ts'

const FOLDER = 'bench/heaps/traces'

/** `BENCH_TRACES` names another trace, or a folder of them. */
export async function allTraces(): Promise<string[]> {
  if (process.env.BENCH_TRACES) return findTraceFiles([process.env.BENCH_TRACES])
  const files = await findTraceFiles([...bundledTraces(), FOLDER])
  return QUICK ? files.slice(0, 1) : files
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
