/** For tests that need a package where vitest does not reach: in a worker, another process or a page. */
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

/** The source at `entry` as one script that defines `mem`. */
export function bundle(entry: URL): string {
  const entryPoints = [fileURLToPath(entry)]
  return buildSync({ entryPoints, bundle: true, globalName: 'mem', target: 'es2022', write: false }).outputFiles[0].text
}
