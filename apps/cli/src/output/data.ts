/** Output for programs: `--json` and `--csv`. */
import { type Command, Option } from 'commander'
import { print } from './streams.ts'
import { printable, printableLines } from './text.ts'

export interface DataOptions {
  json?: boolean
  csv?: boolean
}

export function addDataOptions(command: Command): Command {
  return command
    .addOption(new Option('--json', 'print JSON').conflicts('csv'))
    .addOption(new Option('--csv', 'print CSV, with a header line'))
}

/** Prints `rows` as CSV, or `whole` as JSON, if either was asked for. Returns whether it was. */
export function printData({ json, csv }: DataOptions, rows: object[], whole: unknown = rows): boolean {
  if (json) print(printableLines(JSON.stringify(whole, null, 2)))
  else if (csv) {
    const records = [Object.keys(rows[0] ?? {}), ...rows.map(Object.values)]
    print(records.map((record) => record.map(csvField).join(',')).join('\n'))
  }
  return Boolean(json || csv)
}

/** A spreadsheet runs a cell that starts with one of these, unless an apostrophe comes first. */
const FORMULA = /^\s*[=+\-@]/
/** Some locales split at semicolons. */
const NEEDS_QUOTES = /[",;]/

function csvField(value: unknown): string {
  if (typeof value !== 'string') return String(value ?? '')
  const text = printable(FORMULA.test(value) ? `'${value}` : value)
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}
