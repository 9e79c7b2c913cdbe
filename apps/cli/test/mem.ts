/** Runs the built command as a user does. */
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'

export const MEM = fileURLToPath(new URL('../dist/mem.js', import.meta.url))
export const ROOT = fileURLToPath(new URL('../../../', import.meta.url))

export function mem(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MEM, ...args], { encoding: 'utf8', ...options })
  return { status, stdout, stderr }
}

/** What `mem ARGS --json` prints, if it succeeds. */
export function json(args, options = {}) {
  const { status, stdout, stderr } = mem([...args, '--json'], options)
  if (status !== 0) throw new Error(`mem ${args.join(' ')} exited with ${status}: ${stderr}`)
  return JSON.parse(stdout)
}

/** A folder with these files in it, which lasts as long as the test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'mem-cli-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

/** A trace of 7 ops whose peak is 896 bytes. */
export const SMALL = 'a 0 512\na 1 128\nr 0 640\na 2 128\nf 1\nf 0\nf 2\n'

/** A trace that holds `count` blocks of `size` bytes at once, and frees them. */
export function holding(count, size) {
  const ids = Array.from({ length: count }, (_, id) => id)
  return [...ids.map((id) => `a ${id} ${size}`), ...ids.map((id) => `f ${id}`)].join('\n')
}
