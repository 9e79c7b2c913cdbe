import { chunksOf, type TraceSource } from './bytes.ts'
import { decodeText, type Gunzip } from './decode.ts'
import { gunzip } from './gunzip.ts'
import { type ReadOptions, type Settings, settingsOf } from './options.ts'
import { TraceParser } from './parser.ts'
import type { Trace, TraceKind, TraceOf } from './trace.ts'

const UNNAMED = 'trace'

/**
 * Reads a trace of any format, which it detects from the content, in time linear in its size. It takes gzip, UTF-8
 * and UTF-16. Rejects with a `TraceError` that names the line and the cause.
 *
 * @example
 * const trace = await readTrace(file, { kind: 'pages', column: 'block' })
 */
export async function readTrace<Kind extends TraceKind = TraceKind>(
  source: TraceSource,
  options: ReadOptions<Kind> = {},
): Promise<TraceOf<Kind>> {
  const fileName = (source as Partial<File> | undefined)?.name
  return (await readSource(source, settingsOf(options, fileName ?? UNNAMED), gunzip)) as TraceOf<Kind>
}

/** `readTrace` for text that is already in hand. */
export function parseTrace<Kind extends TraceKind = TraceKind>(
  text: string,
  options: ReadOptions<Kind> = {},
): TraceOf<Kind> {
  if (typeof text !== 'string') throw new TypeError('parseTrace takes a string: use readTrace for bytes')
  const parser = new TraceParser(settingsOf(options, UNNAMED))
  parser.write(text)
  return parser.end() as TraceOf<Kind>
}

export async function readSource(source: TraceSource, settings: Settings, unpack: Gunzip): Promise<Trace> {
  const parser = new TraceParser(settings)
  for await (const text of decodeText(chunksOf(source), settings.name, unpack)) parser.write(text)
  return parser.end()
}
