/** Everything that `mem view` serves, listed once at the start: the built page, and the traces that were named. */
import { open, readdir } from 'node:fs/promises'
import { extname, join } from 'node:path'
import { Readable } from 'node:stream'
import type { TraceOptions } from '../input/trace-options.ts'

export interface Resource {
  type: string
  open(): Promise<Readable>
}

/** By the path of their URL. */
export type Resources = Map<string, Resource>

/** A file, which is read again at each request, or what came on standard input. */
export type NamedTrace = { name: string; path: string } | { name: string; bytes: Uint8Array }

const BINARY = 'application/octet-stream'

const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.md': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.woff2': 'font/woff2',
}

export async function listResources(site: string, traces: NamedTrace[], options: TraceOptions): Promise<Resources> {
  const resources: Resources = new Map()
  await addFolder(resources, site, '/')
  resources.set('/', fromFile(join(site, 'index.html'), TYPES['.html']))
  // The page asks for this list. The one that it is built with is empty.
  const list = traces.map(({ name }, index) => ({ name, url: `traces/${index}`, options }))
  resources.set('/traces.json', fromBytes(Buffer.from(JSON.stringify(list)), TYPES['.json']))
  for (const [index, trace] of traces.entries()) {
    resources.set(
      `/${list[index].url}`,
      'path' in trace ? fromFile(trace.path, BINARY) : fromBytes(trace.bytes, BINARY),
    )
  }
  return resources
}

async function addFolder(resources: Resources, folder: string, url: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) await addFolder(resources, path, `${url}${entry.name}/`)
    else if (entry.isFile()) resources.set(url + entry.name, fromFile(path, TYPES[extname(path)] ?? BINARY))
  }
}

function fromFile(path: string, type: string): Resource {
  return { type, open: async () => (await open(path)).createReadStream() }
}

function fromBytes(bytes: Uint8Array, type: string): Resource {
  return { type, open: async () => Readable.from([bytes]) }
}
