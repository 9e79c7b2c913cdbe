import { checkOptions, checkWhole } from '../arguments.ts'
import { type TraceFormat, type TraceKind, traceFormats, traceLimits } from './trace.ts'

export interface ReadOptions<Kind extends TraceKind = TraceKind> {
  /** What results and messages call the trace. */
  name?: string
  /** Refuses a trace of the other kind. */
  kind?: Kind
  /** Reads the trace in this format, whatever it looks like. */
  format?: TraceFormat
  /** Reads a table, with the references in this column: its name, or its number from 1. */
  column?: string | number
  /** Whether the numbers of a page trace are addresses or pages. By default, hexadecimal ones are addresses. */
  addresses?: boolean
  /** The base of a page trace's numbers that have no `0x`. */
  base?: 10 | 16
  /** Turns addresses into page numbers: 4,096 by default. It is a power of two, unless `addresses` is true. */
  pageSize?: number
  /** Refuses a trace with more ops or references. At most `traceLimits.length`, which is the default. */
  limit?: number
  /** Called now and then with the number of lines read so far. */
  onProgress?: (lines: number) => void
}

export type Settings = ReadOptions & { name: string; pageSize: number; limit: number }

const MAX_PAGE_SIZE = 2 ** 30
const FORMATS: readonly string[] = Object.values(traceFormats).flat()

export function settingsOf(options: ReadOptions, defaultName: string): Settings {
  checkOptions(options, {
    name: 'string',
    kind: 'string',
    format: 'string',
    column: typeof options?.column === 'number' ? 'number' : 'string',
    addresses: 'boolean',
    base: 'number',
    pageSize: 'number',
    limit: 'number',
    onProgress: 'function',
  })
  const { name = defaultName, kind, column, base, pageSize = 4096, limit = traceLimits.length } = options
  const { format = column === undefined ? undefined : 'csv' } = options
  if (kind !== undefined && kind !== 'allocations' && kind !== 'pages') {
    throw new RangeError(`kind must be "allocations" or "pages", not ${JSON.stringify(kind)}`)
  }
  if (format !== undefined && !FORMATS.includes(format)) {
    throw new RangeError(`format must be one of ${FORMATS.join(', ')}, not ${JSON.stringify(format)}`)
  }
  if (column !== undefined && format !== 'csv') throw new RangeError(`column needs the format csv, not ${format}`)
  if (typeof column === 'number') checkWhole('column', column, 1)
  if (base !== undefined && base !== 10 && base !== 16) throw new RangeError(`base must be 10 or 16, not ${base}`)
  checkWhole('limit', limit, 1, traceLimits.length)
  checkWhole('pageSize', pageSize, 1, MAX_PAGE_SIZE)
  // Exercises on addresses often have pages of 100 bytes. Elsewhere, such a size is a slip.
  if (pageSize & (pageSize - 1) && !options.addresses) {
    throw new RangeError(`pageSize must be a power of two, not ${pageSize}`)
  }
  return { ...options, name, format, pageSize, limit }
}
