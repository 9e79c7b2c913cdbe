import { fileURLToPath } from 'node:url'
import type { TraceKind } from './traces/trace.ts'

export { findTraceFiles, readTraceFile } from './traces/files.ts'

const BUNDLED = {
  allocations: ['sqlite.rep.gz', 'jq.rep.gz', 'python.rep.gz', 'cc1.rep.gz'],
  pages: ['sort.rw.gz', 'gcc.rw.gz'],
}

/** The paths of the traces that ship with this package, recorded from real programs. */
export function bundledTraces(kind: TraceKind = 'allocations'): string[] {
  if (!Object.hasOwn(BUNDLED, kind)) throw new RangeError(`kind must be "allocations" or "pages", not ${String(kind)}`)
  return BUNDLED[kind].map((file) => fileURLToPath(new URL(`../traces/${file}`, import.meta.url)))
}
