/** Turns the TRACE arguments into traces. */
import { existsSync, fstatSync } from 'node:fs'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type AllocationTrace, parseTrace, type Trace, TraceError, type TraceKind } from '@mem/harness'
import { bundledTraces, findTraceFiles, readTraceFile } from '@mem/harness/node'
import { UsageError } from '../errors.ts'
import { note, progress, warn } from '../output/streams.ts'
import { count } from '../output/units.ts'
import { readOptionsOf, type TraceOptions } from './trace-options.ts'

const STANDARD_INPUT = '-'

export const TRACES_HELP = 'files, folders, - for standard input, or bundled traces by name (default: bundled ones)'

interface TraceFile {
  path: string
  name: string
}

/** The bundled traces of `kind`, which lie beside the bundle. */
function bundled(kind: TraceKind): TraceFile[] {
  return bundledTraces(kind)
    .map((path) => basename(path))
    .map((file) => ({ path: fileURLToPath(new URL(`traces/${file}`, import.meta.url)), name: file.split('.')[0] }))
}

/** The files that `args` stand for. A file or folder hides a bundled trace of its name. */
export async function tracePaths(args: string[]): Promise<TraceFile[]> {
  if (args.indexOf(STANDARD_INPUT) !== args.lastIndexOf(STANDARD_INPUT)) {
    throw new UsageError('standard input can be read only once: give - once')
  }
  const files: TraceFile[][] = []
  for (const arg of args) {
    const ours = [...bundled('allocations'), ...bundled('pages')].filter(({ name }) => name === arg && !existsSync(arg))
    const paths = ours.length > 0 ? [] : await findTraceFiles([arg])
    files.push(
      ours,
      paths.map((path) => ({ path, name: path === STANDARD_INPUT ? 'stdin' : path })),
    )
  }
  return files.flat()
}

/** Reads the traces one by one, and prints their warnings. A folder may also hold traces of the other kind. */
export async function* readTraces<Kind extends TraceKind>(
  args: string[],
  kind: Kind,
  given: TraceOptions,
): AsyncIterable<Extract<Trace, { kind: Kind }>> {
  const options = { ...readOptionsOf(given), kind }
  if (kind === 'pages' && args.length > 0 && isReferenceString(args)) {
    yield warned(
      parseTrace(args.join(' '), {
        ...options,
        format: options.format ?? (/^\W*\d/.test(args[0]) ? 'numbers' : 'letters'),
        name: 'string',
      }),
    )
    return
  }
  if (args.length === 0 && isRedirected()) note('hint', 'these are the bundled traces: give - to read standard input')
  const files = args.length > 0 ? await tracePaths(args) : bundled(kind).slice(0, kind === 'pages' ? 1 : undefined)
  let found = false
  for (const { path, name } of files) {
    const onProgress = (lines: number): void => progress(() => `Reading ${name}: ${count(lines)} lines`)
    try {
      const trace = warned(await readTraceFile(path, { ...options, name, onProgress }))
      found = true
      yield trace
    } catch (error) {
      if (!(error instanceof TraceError) || error.code !== 'WRONG_KIND' || args.includes(name)) throw error
      warn(`skipped ${error.message}`)
    }
  }
  if (!found) throw new UsageError(`${args.join(', ')}: no trace there is one that this command reads`)
}

export async function readAllocationTraces(args: string[], options: TraceOptions): Promise<AllocationTrace[]> {
  const traces = []
  for await (const trace of readTraces(args, 'allocations', options)) traces.push(trace)
  return traces
}

function warned<T extends Trace>(trace: T): T {
  trace.warnings.forEach(warn)
  return trace
}

/** Whether `args` are references, such as `7,0,1,2` or `A B C A`, and not the names of files. */
function isReferenceString(args: string[]): boolean {
  const items = args
    .join(' ')
    .split(/[\s,]+/)
    .filter(Boolean)
  return (
    items.length > 2 &&
    items.every((item) => /^(?:\d+|0x[\da-f]+|[a-z])$/i.test(item)) &&
    !args.some((arg) => existsSync(arg))
  )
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
