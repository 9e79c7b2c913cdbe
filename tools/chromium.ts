/** Finds a Chromium for the browser tests, and says how to start it. */
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { delimiter, join } from 'node:path'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']

/** Options for playwright-core's `chromium.launch`; undefined, after a notice, when no browser is on the PATH. */
export function chromiumOptions(tests: string): { executablePath: string; args: string[] } | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter)
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  if (executablePath === undefined) {
    process.stderr.write(`Skipping ${tests}: no Chromium on the PATH.\n`)
    return undefined
  }
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update']
  return { executablePath, args }
}

/** Serves an empty, cross-origin isolated page on loopback, where shared memory and OPFS are allowed. */
export async function serveBlankPage(): Promise<{ url: string; close(): void }> {
  const server = createServer((_, response) => {
    response.setHeader('Content-Type', 'text/html')
    response.setHeader('Cross-Origin-Opener-Policy', 'same-origin')
    response.setHeader('Cross-Origin-Embedder-Policy', 'require-corp')
    response.end()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => void server.close() }
}
