/**
 * `npm test [-- PACKAGE…] [VITEST ARGUMENTS]`: installs, builds, lints, type-checks and tests. Given the names of
 * packages, such as `pager`, it does each step for those alone.
 */
import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import { build, install, pnpm, root } from './workspace.mjs'

/** @param {string} name */
function folderOf(name) {
  const short = name.replace(/^@mem\//, '').replace(/\/$/, '')
  const folders = [`packages/${short}`, `apps/${short}`, short]
  return folders.find((path) => /^(packages|apps)\/\w+$/.test(path) && existsSync(join(root, path, 'package.json')))
}

const args = process.argv.slice(2)
// What follows a flag may be its value, as in `-t pager`.
const firstFlag = [...args, '-'].findIndex((arg) => arg.startsWith('-'))
const named = args.slice(0, firstFlag).map(folderOf)
const folders = named.every((folder) => folder !== undefined) ? named : []

install()
// The viewer is tested as the command serves it. The dots take in a package's dependencies.
build(...folders.map((folder) => (folder === 'apps/web' ? '@mem/cli' : `@mem/${basename(folder)}...`)))
pnpm(['run', 'lint', ...folders])
for (const folder of folders.length > 0 ? folders : ['.']) pnpm(['exec', 'tsc', '--project', folder])
const reporters = ['--reporter=default', '--reporter=json', '--outputFile.json=.test-report.json']
pnpm(['exec', 'vitest', 'run', ...reporters, ...folders.map((folder) => `${folder}/`), ...args.slice(folders.length)])
