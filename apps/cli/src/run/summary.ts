/** What `mem run` says of a run, apart from the program's own output. */
import type { CallSite } from '@mem/wasm'
import { printable } from '../output/text.ts'
import { bytes, count, counted, duration } from '../output/units.ts'
import type { Failure, Outcome } from './job.ts'

type Run = NonNullable<Outcome['run']>

const MOST_CALLS = 12
/** A function that the user did not write a call of. Those of the runtime's that stand for `free` and the like are not. */
const INTERNAL = /^__(?!mem_)/

/** A line of the message that is indented is ours. Any other break is in a name, and is shown as an escape. */
export function describeFailedRun({ message, backtrace }: Failure): string {
  return [...`error: ${message}`.split(/\n(?= )/), ...describeCalls(backtrace)].map(printable).join('\n')
}

/** The program's own calls, after the one that it made of the library, if it failed in there. */
function describeCalls(backtrace: readonly CallSite[]): string[] {
  const first = backtrace.findIndex(({ user }) => user)
  const shown = backtrace.filter(({ user, name }, index) => user || (index === first - 1 && !INTERNAL.test(name)))
  const lines = shown.map(({ name, file, line, user }) => {
    const place = user && file !== undefined ? ` (${file}:${line})` : ''
    return `    in ${name.replace(/^__mem_/, '')}${place}`
  })
  const distinct = lines.flatMap((line, index) => {
    if (line !== lines[index - 1]) return line
    return line === lines[index - 2] ? [] : '    … and again'
  })
  return distinct.length > MOST_CALLS ? [...distinct.slice(0, MOST_CALLS), '    …'] : distinct
}

export function describeStats({ stats, geometry, milliseconds }: Run): string {
  const { preset, memory, swap, scheme, eviction, pageSize } = geometry
  const parts = [preset, `${bytes(memory)} of memory`, swap > 0 ? `${bytes(swap)} of swap` : 'no swap']
  if (eviction) parts.push(`${eviction} eviction`)
  const traffic = (pages: number): string => `${counted(pages, 'page')} (${bytes(pages * pageSize)})`
  return [
    `machine          ${printable([...parts, `${scheme} scheme`].join(', '))}`,
    `page faults      ${count(stats.faults)}`,
    `written to swap  ${traffic(stats.swapOuts)}`,
    `read from swap   ${traffic(stats.swapIns)}`,
    `thread switches  ${count(stats.switches)}`,
    `time             ${duration(milliseconds)}`,
  ].join('\n')
}

/** What `--report` writes. */
export function reportOf({ status, failure }: Outcome, { stats, geometry, milliseconds }: Run): object {
  const { preset, memory, swap, scheme, eviction = null, pageSize } = geometry
  const error = failure ? { code: failure.code ?? null, message: failure.message } : null
  return { status, error, preset, memory, swap, scheme, eviction, pageSize, ...stats, milliseconds }
}
