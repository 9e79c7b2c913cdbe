/** Finds a Chromium for the browser tests, and says how to start it. */
import { existsSync } from 'node:fs'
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
