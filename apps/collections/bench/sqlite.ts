/** better-sqlite3 is a native addon, so it is no dependency: the benchmark installs it, once, for each version of Node. */
import { spawnSync } from 'node:child_process'
import { mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'

interface Statement {
  run(...values: unknown[]): void
  get(): Record<string, number>
}

interface Database {
  exec(sql: string): void
  prepare(sql: string): Statement
  close(): void
}

const folder = new URL(`sqlite-${process.versions.modules}/`, import.meta.url)

export function openDatabase(path: string): Database {
  return new (createRequire(folder)('better-sqlite3'))(path)
}

function isInstalled(): boolean {
  try {
    openDatabase(':memory:').close()
    return true
  } catch {
    return false
  }
}

/** Whether it can be used. Building it takes a minute or two, and a C++ compiler. */
export function installSqlite(): boolean {
  if (isInstalled()) return true
  console.error('Installing better-sqlite3…')
  mkdirSync(folder, { recursive: true })
  writeFileSync(new URL('package.json', folder), JSON.stringify({ dependencies: { 'better-sqlite3': '12' } }))
  const { status } = spawnSync('npm install --no-audit', { cwd: fileURLToPath(folder), shell: true, stdio: 'ignore' })
  if (status !== 0) console.error('Leaving out better-sqlite3: it could not be installed.')
  return status === 0
}
