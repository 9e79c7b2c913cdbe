/** Prints the miss ratios of docs/eviction.md. */
import { existsSync } from 'node:fs'
import { pagePolicies } from '@mem/harness'
import { printTable } from '../../../tools/bench/index.ts'
import { measurePrograms, measureTraces, summaryRows, workloadRow } from './eviction/miss-ratios.ts'

const FOLDER = '../../../shared/traces/pages'

const traces = existsSync(FOLDER) ? await measureTraces(FOLDER) : []
if (traces.length === 0) console.log('The traces are left out: there is no shared/traces/pages beside the repository.')
const programs = measurePrograms()

printTable('Miss ratio, %', [
  ['workload', ...Object.keys(pagePolicies)],
  ...[...traces, ...programs].map(workloadRow),
  ...(traces.length > 0 ? summaryRows(traces, programs) : []),
])
