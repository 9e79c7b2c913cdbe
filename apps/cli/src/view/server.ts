/**
 * Serves a fixed table of resources on loopback. A request's path is only ever a key in that table, so there is no
 * path to escape through.
 */
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { pipeline } from 'node:stream/promises'
import type { Resources } from './resources.ts'

const LOOPBACK = '127.0.0.1'

const HEADERS = {
  'Cache-Control': 'no-store',
  // The page states its own policy, as it must on a static host. This one binds its workers too.
  'Content-Security-Policy': "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
}

/** Serves until the process ends, and gives its address. Port 0 takes any that is free. */
export async function serve(resources: Resources, port: number): Promise<string> {
  const server = createServer((request, response) => {
    respond(resources, request, response).catch(() => response.destroy())
  })
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(port, LOOPBACK, resolve))
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`
}

async function respond(resources: Resources, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!isLoopback(request.headers.host)) return refuse(response, 403, `This server answers only as ${LOOPBACK}.`)
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return refuse(response.setHeader('Allow', 'GET, HEAD'), 405, 'This server only serves files.')
  }
  const resource = resources.get(String(request.url).split('?')[0])
  if (resource === undefined) return refuse(response, 404, 'There is no such file.')
  const body = await resource.open().catch(() => undefined)
  if (body === undefined) return refuse(response, 410, 'The file can no longer be read.')
  response.writeHead(200, { ...HEADERS, 'Content-Type': resource.type })
  await pipeline(body, response)
}

/**
 * A foreign site can point its own name at 127.0.0.1, but its requests still carry that name. Any port will do,
 * since a tunnel changes it.
 */
function isLoopback(host: string | undefined): boolean {
  return /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host ?? '')
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': 'text/plain; charset=utf-8' }).end(`${reason}\n`)
}
