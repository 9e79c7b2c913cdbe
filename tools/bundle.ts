/** For tests that need a package where vitest does not reach: in a worker, another process or a page. */
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

/** The type checker's paths lead to the machine's entry point for Node. */
const alias = { '@mem/machine': fileURLToPath(new URL('../apps/machine/src/browser.ts', import.meta.url)) }

/** The source at `entry` as one script that defines `mem`. */
export function bundle(entry: URL): string {
  const entryPoints = [fileURLToPath(entry)]
  return buildSync({ entryPoints, alias, bundle: true, globalName: 'mem', target: 'es2022', write: false })
    .outputFiles[0].text
}
