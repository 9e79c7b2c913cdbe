import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

/** The package as one script that defines `mem`, for a worker or a page. */
export function bundled(): string {
  const entryPoints = [fileURLToPath(new URL('../../src/index.ts', import.meta.url))]
  return buildSync({ entryPoints, bundle: true, globalName: 'mem', target: 'es2022', write: false }).outputFiles[0].text
}
