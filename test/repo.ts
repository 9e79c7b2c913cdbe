/** What the tests of the whole repository share. */
import { execFile, execFileSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll } from 'vitest'

export const root = fileURLToPath(new URL('..', import.meta.url))

export const LIBRARIES = [
  'packages/allocator',
  'packages/pager',
  'packages/threads',
  'packages/harness',
  'apps/machine',
  'apps/collections',
  'apps/wasm',
]
export const PUBLISHED = [...LIBRARIES, 'apps/cli']

export const tool = (name) => join(root, 'node_modules/.bin', name)

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'))

/** The project's own files, committed or not, as paths from the root. */
export function projectFiles(...patterns) {
  const args = ['ls-files', '--cached', '--others', '--exclude-standard', '-z', ...patterns]
  const paths = execFileSync('git', args, { cwd: root, encoding: 'utf8' }).split('\0')
  return paths.filter((path) => path !== '' && existsSync(join(root, path)))
}

/** Gives a maker of empty folders outside the checkout, which last until the test file ends. */
export function temporaryFolders() {
  const parent = mkdtempSync(join(tmpdir(), 'mem-test-'))
  afterAll(() => rmSync(parent, { recursive: true, force: true }))
  return () => mkdtempSync(join(parent, 'in-'))
}

/** Runs a command, and gives its standard output. A failure carries all that it printed. */
export function execute(command, args, cwd, { env = process.env, timeout = 100_000 } = {}) {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env, timeout, maxBuffer: 2 ** 26 }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`))
      else resolve(stdout)
    })
  })
}
