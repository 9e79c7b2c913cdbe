/** `fast` and `quickFit` beside dlmalloc in wasm and native mimalloc, on the recorded traces. */
import { benchmark, mean, PROCESSES, printTable } from '../../../tools/bench/index.ts'
import { type ContenderName, measure } from './heaps/contenders.ts'
import { buildDlmalloc, buildMimalloc } from './heaps/peers.ts'
import { meanSpeed, measured, printRows, type Row, race, speeds } from './heaps/race.ts'
import { nameOf, readWorkload, traceGroups } from './heaps/traces.ts'

const jobs = { time: async (name: ContenderName, file: string) => measure(name, await readWorkload(file)) }

await benchmark(jobs, async (isolated) => {
  const sized: ContenderName[] = ['fast', 'quickFit']
  if (buildDlmalloc(false)) sized.push('dlmalloc')
  const names: ContenderName[] = buildMimalloc() ? [...sized, 'mimalloc'] : sized
  const groups = Object.entries(await traceGroups()).map(([group, files]): [string, Row[]] => [
    group,
    files.map((file) => race(nameOf(file), names, PROCESSES, (name) => isolated('time', name, file))),
  ])
  const all = groups.flatMap(([, rows]) => rows)
  printRows('Nanoseconds per call', all, names, 'nsPerCall')
  printRows('Utilisation on a new heap, %', all, sized, 'utilisation')
  printRows('Utilisation after the timed rounds, %', all, sized, 'agedUtilisation')
  for (const [group, rows] of [...groups, ['all', all] as const]) {
    const meanOf = (key: 'utilisation' | 'agedUtilisation') => (name: ContenderName) =>
      mean(rows.map((row) => measured(row, name, key)))
    printTable(`Summary of ${group} traces`, [
      ['measure', ...sized],
      ["speed ÷ dlmalloc's, geometric mean", ...sized.map((name) => meanSpeed(rows, name, 'dlmalloc'))],
      ["speed ÷ dlmalloc's, worst", ...sized.map((name) => Math.min(...speeds(rows, name, 'dlmalloc')))],
      ["time ÷ native mimalloc's, geometric mean", ...sized.map((name) => meanSpeed(rows, 'mimalloc', name))],
      ['mean utilisation on a new heap, %', ...sized.map(meanOf('utilisation'))],
      ['mean utilisation after the timed rounds, %', ...sized.map(meanOf('agedUtilisation'))],
    ])
  }
})
