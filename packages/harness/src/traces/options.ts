import { checkOptions, checkWhole } from '../arguments.ts'
import { type TraceKind, traceLimits } from './trace.ts'

export interface ReadOptions<Kind extends TraceKind = TraceKind> {
  /** What results and messages call the trace. */
  name?: string
  /** Refuses a trace of the other kind. */
  kind?: Kind
  /** Turns the addresses of a page trace into page numbers: a power of two, 4,096 by default. */
  pageSize?: number
  /** Refuses a trace with more ops or references. At most `traceLimits.length`, which is the default. */
  limit?: number
  /** Called now and then with the number of lines read so far. */
  onProgress?: (lines: number) => void
}

export type Settings = ReadOptions & { name: string; pageSize: number; limit: number }

const MAX_PAGE_SIZE = 2 ** 30

export function settingsOf(options: ReadOptions, defaultName: string): Settings {
  checkOptions(options, { name: 'string', kind: 'string', pageSize: 'number', limit: 'number', onProgress: 'function' })
  const { name = defaultName, kind, pageSize = 4096, limit = traceLimits.length, onProgress } = options
  if (kind !== undefined && kind !== 'allocations' && kind !== 'pages') {
    throw new RangeError(`kind must be "allocations" or "pages", not ${JSON.stringify(kind)}`)
  }
  checkWhole('limit', limit, 1, traceLimits.length)
  checkWhole('pageSize', pageSize, 1, MAX_PAGE_SIZE)
  if (pageSize & (pageSize - 1)) throw new RangeError(`pageSize must be a power of two, not ${pageSize}`)
  return { name, kind, pageSize, limit, onProgress }
}
