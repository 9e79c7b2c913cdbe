import type { MachineReplayReport, ReplayResult } from '@mem/harness'
import type { Geometry } from '@mem/machine'
import { colors } from '../output/colors.ts'
import { table } from '../output/table.ts'
import { printable } from '../output/text.ts'
import { bytes, count, counted, duration } from '../output/units.ts'
import { markOf } from './memory-map.ts'

/** What `mem replay` shows a person. */
export function describeReplay(
  report: MachineReplayReport,
  geometry: Geometry,
  map: string,
  elapsedMs: number,
): string {
  const { threads, faults, swapIns, swapOuts, switches } = report
  const rows = threads.map((thread, index) => [
    markOf(index),
    printable(thread.trace),
    count(thread.ops),
    bytes(thread.peakLiveBytes),
    bytes(thread.liveBytesAtEnd),
    verdict(thread),
  ])
  const traffic = (pages: number): string => `${counted(pages, 'page')} (${bytes(pages * geometry.pageSize)})`
  const paging = [
    `page faults      ${count(faults)}`,
    `written to swap  ${traffic(swapOuts)}`,
    `read from swap   ${traffic(swapIns)}`,
  ]
  const totals = [`thread switches  ${count(switches)}`, `time             ${duration(elapsedMs)}`]
  return [
    heading(threads.length, geometry),
    table('llrrrl', ['thread', 'trace', 'ops', 'peak live', 'live at end', 'verdict'], rows),
    map,
    [...(geometry.placement === 'none' ? [] : paging), ...totals].join('\n'),
  ].join('\n\n')
}

function heading(traces: number, { preset, memory, swap, scheme, eviction, placement }: Geometry): string {
  const parts = [
    `${bytes(memory)} of memory`,
    swap > 0 ? `a swap file of ${bytes(swap)}` : 'no swap',
    `${scheme} scheme`,
  ]
  if (placement === 'any') parts.push(`${eviction} eviction`)
  const threads = traces === 1 ? 'as a thread' : 'one thread each'
  return `Replayed ${counted(traces, 'trace')} of malloc calls, ${threads}, on the ${preset} machine:\n${printable(parts.join(', '))}.`
}

function verdict(thread: ReplayResult): string {
  const faults = faultsOf(thread)
  return faults ? colors.red(faults) : colors.green('ok, every byte verified')
}

/** "2 corrupt bytes, 1 failed allocation", or nothing. */
export function faultsOf({
  corruptBytes,
  failedAllocations,
}: Pick<ReplayResult, 'corruptBytes' | 'failedAllocations'>): string {
  const faults = [
    corruptBytes > 0 && counted(corruptBytes, 'corrupt byte'),
    failedAllocations > 0 && counted(failedAllocations, 'failed allocation'),
  ]
  return faults.filter(Boolean).join(', ')
}
