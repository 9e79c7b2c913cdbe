/** Shows that the benchmarks still run. It looks at no time. */
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { execute, LIBRARIES, root, temporaryFolders } from './repo.ts'

const newFolder = temporaryFolders()
const TIMEOUT_MS = 400_000

test.each(LIBRARIES)('the benchmarks of %s run, and print a table each', { timeout: TIMEOUT_MS }, async (library) => {
  const trace = join(newFolder(), 'short.rep')
  writeFileSync(trace, 'a 0 512\nr 0 640\nf 0\n')
  const env = { ...process.env, BENCH_QUICK: '1', BENCH_TRACES: trace }
  const folder = join(root, library)
  const output = await execute(process.execPath, [join(root, 'tools/bench/run.mjs')], folder, {
    env,
    timeout: TIMEOUT_MS,
  })
  const benchmarks = readdirSync(join(folder, 'bench')).filter((name) => name.endsWith('.bench.ts'))
  expect(output.match(/^\| -+ \|/gm).length).toBeGreaterThanOrEqual(benchmarks.length)
})
