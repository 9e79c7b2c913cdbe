/** `fast` and `quickFit` beside dlmalloc in wasm and native mimalloc, on the recorded traces. */
import { benchmark, mean, PROCESSES, printTable } from '../../../tools/bench/index.ts'
import { type ContenderName, measure } from './heaps/contenders.ts'
import { buildDlmalloc, buildMimalloc } from './heaps/peers.ts'
import { meanSpeed, measured, printRows, race, speeds } from './heaps/race.ts'
import { allTraces, nameOf, readWorkload } from './heaps/traces.ts'

const jobs = { time: async (name: ContenderName, file: string) => measure(name, await readWorkload(file)) }

await benchmark(jobs, async (isolated) => {
  const sized: ContenderName[] = ['fast', 'quickFit']
  if (buildDlmalloc(false)) sized.push('dlmalloc')
  const names: ContenderName[] = buildMimalloc() ? [...sized, 'mimalloc'] : sized
  const files = await allTraces()
  const rows = files.map((file) => race(nameOf(file), names, PROCESSES, (name) => isolated('time', name, file)))
  printRows('Nanoseconds per call', rows, names, 'nsPerCall')
  printRows('Utilisation on a new heap, %', rows, sized, 'utilisation')
  printRows('Utilisation after the timed rounds, %', rows, sized, 'agedUtilisation')
  const meanOf = (key: 'utilisation' | 'agedUtilisation') => (name: ContenderName) =>
    mean(rows.map((row) => measured(row, name, key)))
  printTable('Summary', [
    ['measure', ...sized],
    ["speed ÷ dlmalloc's, geometric mean", ...sized.map((name) => meanSpeed(rows, name, 'dlmalloc'))],
    ["speed ÷ dlmalloc's, worst", ...sized.map((name) => Math.min(...speeds(rows, name, 'dlmalloc')))],
    ["time ÷ native mimalloc's, geometric mean", ...sized.map((name) => meanSpeed(rows, 'mimalloc', name))],
    ['mean utilisation on a new heap, %', ...sized.map(meanOf('utilisation'))],
    ['mean utilisation after the timed rounds, %', ...sized.map(meanOf('agedUtilisation'))],
  ])
})
