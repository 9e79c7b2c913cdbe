import { createReadStream, existsSync } from 'node:fs'
import { access, constants, stat } from 'node:fs/promises'
import { buffer } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { type Command, InvalidArgumentError } from 'commander'
import { messageOf, UsageError } from '../errors.ts'
import { examples } from '../help.ts'
import { addTraceOptions, readOptionsOf, type TraceOptions } from '../input/trace-options.ts'
import { TRACES_HELP, tracePaths } from '../input/traces.ts'
import { wholeNumber } from '../input/values.ts'
import { note, print } from '../output/streams.ts'
import { listResources, type NamedTrace } from '../view/resources.ts'
import { serve } from '../view/server.ts'

const HIGHEST_PORT = 65535

export function registerView(program: Command): void {
  const command = program
    .command('view')
    .summary('watch a heap fragment, and pages move, in a browser')
    .description('Serve the viewer, and the traces and .wasm programs that you name, to this computer alone.')
    .argument('[file...]', `.wasm programs, and traces: ${TRACES_HELP}`)
    .option('--port <number>', 'the port on 127.0.0.1 (default: any that is free)', port)
    .addHelpText(
      'after',
      examples(
        ['mem view', 'the bundled examples'],
        ['mem view app.log refs.gz --port 8080', 'your own traces, at an address that stays the same'],
        ['mem view prog.wasm', "a program's pages, threads and locks"],
      ),
    )
  addTraceOptions(command).action(view)
}

async function view(args: string[], { port = 0, ...options }: { port?: number } & TraceOptions): Promise<void> {
  const site = fileURLToPath(new URL('web/', import.meta.url))
  if (!existsSync(site)) throw new Error('this build has no viewer: build @mem/web, and then @mem/cli again')
  const files = await tracePaths(args)
  const resources = await listResources(site, await Promise.all(files.map(prepare)), readOptionsOf(options))
  const url = await serve(resources, port).catch((error) => {
    const cause = error.code === 'EADDRINUSE' ? 'it is in use' : messageOf(error)
    throw new UsageError(`cannot listen on port ${port}: ${cause}. Give another --port, or none.`)
  })
  print(url)
  note('hint', 'open that address in a browser; Ctrl-C stops the server')
}

/** The page reads a trace more than once, so one that comes through a pipe is kept in memory. */
async function prepare({ path, name }: { path: string; name: string }): Promise<NamedTrace> {
  try {
    if (path === '-') return { name, bytes: await buffer(process.stdin) }
    await access(path, constants.R_OK)
    return (await stat(path)).isFile() ? { name, path } : { name, bytes: await buffer(createReadStream(path)) }
  } catch (error) {
    throw new UsageError(`${name}: ${messageOf(error)}`)
  }
}

function port(text: string): number {
  if (wholeNumber(text) <= HIGHEST_PORT) return Number(text)
  throw new InvalidArgumentError(`Give a port from 0 to ${HIGHEST_PORT}.`)
}
