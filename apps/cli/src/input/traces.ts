/** Turns the TRACE arguments into traces. */
import { fstatSync } from 'node:fs'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type Trace, TraceError, type TraceKind } from '@mem/harness'
import { bundledTraces, findTraceFiles, readTraceFile } from '@mem/harness/node'
import { UsageError } from '../errors.ts'
import { note, progress, warn } from '../output/streams.ts'
import { count } from '../output/units.ts'

const STANDARD_INPUT = '-'

export const TRACES_HELP = 'files, folders, or - for standard input (default: the bundled traces)'

/** The files that `args` stand for, or the bundled traces of `kind`, which lie beside the bundle. */
export async function tracePaths(
  args: string[],
  kind: TraceKind = 'allocations',
): Promise<{ path: string; name: string }[]> {
  if (args.length === 0) {
    return bundledTraces(kind)
      .map((path) => basename(path))
      .map((file) => ({ path: fileURLToPath(new URL(`traces/${file}`, import.meta.url)), name: file.split('.')[0] }))
  }
  if (args.indexOf(STANDARD_INPUT) !== args.lastIndexOf(STANDARD_INPUT)) {
    throw new UsageError('standard input can be read only once: give - once')
  }
  return (await findTraceFiles(args)).map((path) => ({ path, name: path === STANDARD_INPUT ? 'stdin' : path }))
}

/** Reads the traces one by one, and prints their warnings. A folder may also hold traces of the other kind. */
export async function* readTraces<Kind extends TraceKind>(
  args: string[],
  kind: Kind,
  pageSize?: number,
): AsyncIterable<Extract<Trace, { kind: Kind }>> {
  if (args.length === 0 && isRedirected()) note('hint', 'these are the bundled traces: give - to read standard input')
  let found = false
  for (const { path, name } of await tracePaths(args, kind)) {
    const onProgress = (lines: number): void => progress(() => `Reading ${name}: ${count(lines)} lines`)
    try {
      const trace = await readTraceFile(path, { name, kind, pageSize, onProgress })
      trace.warnings.forEach(warn)
      found = true
      yield trace
    } catch (error) {
      if (!(error instanceof TraceError) || error.code !== 'WRONG_KIND' || args.includes(path)) throw error
      warn(`skipped ${error.message}`)
    }
  }
  if (!found) throw new UsageError(`${args.join(', ')}: no trace there is one that this command reads`)
}

export async function readAllocationTraces(args: string[]): Promise<Extract<Trace, { kind: 'allocations' }>[]> {
  const traces = []
  for await (const trace of readTraces(args, 'allocations')) traces.push(trace)
  return traces
}

/** Whether a shell has put a file or a pipe on standard input. */
function isRedirected(): boolean {
  try {
    const input = fstatSync(0)
    return input.isFile() || input.isFIFO()
  } catch {
    return false
  }
}
