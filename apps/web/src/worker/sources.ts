import { type ReadOptions, readTrace, type Trace } from '@mem/harness'

/** Where a trace comes from. It is small, so each worker that needs the trace is sent this, and reads it itself. */
export interface Source {
  /** Unique in the page. A bundled trace has the same one at every visit. */
  id: string
  name: string
  kind: Trace['kind']
  bundled: boolean
  /** A file of the user's, or an address on this site. */
  content: Blob | string
  /** How to read it, where its content does not say. */
  options?: Pick<ReadOptions, 'format' | 'column' | 'addresses' | 'base'>
}

export type TraceFile = Pick<Source, 'name' | 'content' | 'options'>

export async function read<Kind extends Trace['kind']>(
  { name, content, options: given }: TraceFile,
  options: ReadOptions & { kind?: Kind } = {},
): Promise<Extract<Trace, { kind: Kind }>> {
  const trace = await readTrace(typeof content === 'string' ? await download(name, content) : content, {
    ...given,
    ...options,
    name,
  })
  return trace as Extract<Trace, { kind: Kind }>
}

async function download(name: string, url: string): Promise<ArrayBuffer> {
  const response = await fetch(url).catch(() => undefined)
  if (response?.ok) return response.arrayBuffer()
  throw new Error(`${name}: ${response ? `the server answered ${response.status}` : 'the server does not answer'}`)
}
