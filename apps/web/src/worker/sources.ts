import { type ReadOptions, readTrace, type Trace } from '@mem/harness'

/** Where a trace or a program comes from. It is small, so each worker that needs one is sent this, and reads it itself. */
export interface Source {
  /** Unique in the page. A bundled trace has the same one at every visit. */
  id: string
  name: string
  kind: Trace['kind'] | 'program'
  bundled: boolean
  /** A file of the user's, or an address on this site. */
  content: Blob | string
  /** How to read it, where its content does not say. */
  options?: Pick<ReadOptions, 'format' | 'column' | 'addresses' | 'base'>
}

export type TraceFile = Pick<Source, 'name' | 'content' | 'options'>

export async function read<Kind extends Trace['kind']>(
  file: TraceFile,
  options: ReadOptions & { kind?: Kind } = {},
): Promise<Extract<Trace, { kind: Kind }>> {
  const trace = await readTrace(await blobOf(file), { ...file.options, ...options, name: file.name })
  return trace as Extract<Trace, { kind: Kind }>
}

export async function blobOf({ name, content }: TraceFile): Promise<Blob> {
  if (typeof content !== 'string') return content
  const response = await fetch(content).catch(() => undefined)
  if (response?.ok) return response.blob()
  throw new Error(`${name}: ${response ? `the server answered ${response.status}` : 'the server does not answer'}`)
}

/** Whether a file is WebAssembly, or is named as if it were. */
export async function isModule(name: string, content: Blob): Promise<boolean> {
  return /\.wasm$/i.test(name) || (await content.slice(0, 4).text()) === '\0asm'
}
