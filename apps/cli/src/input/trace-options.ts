/** The options that say how to read a trace, where its content does not. */
import { type ReadOptions, type TraceFormat, type TraceKind, traceFormats } from '@mem/harness'
import { type Command, InvalidArgumentError } from 'commander'
import { UsageError } from '../errors.ts'
import { keyIn } from './names.ts'

export type TraceOptions = Pick<ReadOptions, 'format' | 'column' | 'addresses' | 'base' | 'pageSize'>

const BASES: Record<string, 10 | 16> = { 10: 10, dec: 10, decimal: 10, 16: 16, hex: 16, hexadecimal: 16 }

/** Adds the options for traces of `kind`, or of both kinds. */
export function addTraceOptions(command: Command, kind?: TraceKind): Command {
  const names: readonly TraceFormat[] = kind ? traceFormats[kind] : Object.values(traceFormats).flat()
  const format = (text: string): string => keyIn(Object.fromEntries(names.map((name) => [name, name])), text, 'format')
  command.option('--format <name>', `read the traces as ${names.join(', ')} (default: by their content)`, format)
  if (kind === 'allocations') return command
  return command
    .option('--column <name>', 'read a table, with the pages in this column: its name, or its number from 1')
    .option('--addresses', 'the numbers are addresses (default: if they are hexadecimal, or have R or W)')
    .option('--no-addresses', 'the numbers are pages')
    .option('--base <number>', 'of numbers with no 0x: 10 or 16 (default: by their digits)', base)
}

/** Picks them from a command's options. */
export function readOptionsOf({ format, column, addresses, base, pageSize }: TraceOptions): TraceOptions {
  if (column !== undefined && (format ?? 'csv') !== 'csv') {
    throw new UsageError(`--column reads a table, so it cannot go with --format ${format}`)
  }
  if (pageSize !== undefined && pageSize & (pageSize - 1) && !addresses) {
    throw new UsageError('--page-size is a power of two, such as 4096 or 16K, unless you give --addresses too')
  }
  return { format, column, addresses, base, pageSize }
}

function base(text: string): 10 | 16 {
  if (Object.hasOwn(BASES, text.toLowerCase())) return BASES[text.toLowerCase()]
  throw new InvalidArgumentError('Give 10 or 16.')
}
