/** Prints the tables of docs/eviction.md. `MEM_PAGE_TRACES` names the folder of the traces that the page lists. */
import { pagePolicies } from '@mem/harness'
import { evictionPolicies } from '@mem/pager'
import { printTable } from '../../../tools/bench/index.ts'
import { survivorRows } from './eviction/in-pager.ts'
import { measurePrograms, measureTraces, summaryRows, workloadRow } from './eviction/miss-ratios.ts'

const folder = process.env.MEM_PAGE_TRACES
const traces = folder ? await measureTraces(folder) : []
if (traces.length === 0) console.log('The traces are left out: set MEM_PAGE_TRACES to their folder.')
const programs = measurePrograms()

printTable('Miss ratio, %', [
  ['workload', ...Object.keys(pagePolicies)],
  ...[...traces, ...programs].map(workloadRow),
  ...(traces.length > 0 ? summaryRows(traces, programs) : []),
])
printTable('Of 100 hot pages in 256 frames, those that outlast a scan of 2,000 pages', [
  ['scan', ...Object.keys(evictionPolicies)],
  ...survivorRows(),
])
