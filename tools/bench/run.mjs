/**
 * Runs the benchmarks of the package in the current folder: every `bench/*.bench.ts`, or those whose names
 * contain an argument. Each is compiled first and imports the packages' builds, so it measures what is shipped.
 */
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { buildSync } from 'esbuild'

const filters = process.argv.slice(2)
const names = readdirSync('bench')
  .filter((file) => file.endsWith('.bench.ts'))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))

for (const name of names) {
  const outfile = `bench/.build/${name.replace(/\.ts$/, '.mjs')}`
  buildSync({
    entryPoints: [`bench/${name}`],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: 'node20',
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
  })
  const { status } = spawnSync(process.execPath, [outfile], { stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}
