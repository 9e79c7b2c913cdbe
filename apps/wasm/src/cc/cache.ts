/**
 * Keeps what the compiler made, in a folder that only this user can write to. An entry is one file, put in place by a
 * rename, so that concurrent runs see all of it or none:
 *
 *   ┌───────────────────────────────────┬────┬─────────┐
 *   │ JSON: inputs, diagnostics, digest │ \n │ bytes … │
 *   └───────────────────────────────────┴────┴─────────┘
 *
 * It is used only while each of its inputs has the digest that it had, or is still absent. The cache is scratch: a
 * damaged entry is made again, and where there is no fit folder, nothing is kept.
 */
import { createHash, randomUUID } from 'node:crypto'
import * as fs from 'node:fs'
import { homedir, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import type { Environment } from './tool.ts'

export interface Product {
  bytes: Uint8Array
  diagnostics: string
}

export interface Made extends Product {
  /** The files that were read, and those that would have been, had they existed. */
  inputs: string[]
}

/** Past either, the entries that have gone unused for longest are removed. */
const MAX_BYTES = 512 * 2 ** 20
const MAX_ENTRIES = 2000
const WRITABLE_BY_OTHERS = 0o022

export const digest = (data: Uint8Array | string): string => createHash('sha256').update(data).digest('hex')

/** Gives undefined where the file system refuses. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action()
  } catch {
    return undefined
  }
}

/** Made for one compilation, since it reads each input only once. */
export class Cache {
  private readonly folder: string | undefined
  private readonly digests = new Map<string, string | null>()
  private readonly openedAt = Date.now()

  constructor(env: Environment) {
    this.folder = candidateFolders(env).find((folder) => attempt(() => makePrivate(folder)))
  }

  /** What was kept under `key`; or else what `make` makes, in an empty folder that is then removed. */
  async get(key: unknown, make: (scratch: string) => Promise<Made>): Promise<Product> {
    const path = this.folder && join(this.folder, `${digest(JSON.stringify(key))}.entry`)
    const kept = path && attempt(() => this.read(path))
    if (kept) return kept
    const scratch = fs.mkdtempSync(join(tmpdir(), 'mem-cc-'))
    try {
      const made = await make(scratch)
      if (path) attempt(() => this.write(path, made))
      return made
    } finally {
      fs.rmSync(scratch, { recursive: true, force: true })
    }
  }

  private digestOf(path: string): string | null {
    if (!this.digests.has(path)) {
      const isFile = attempt(() => fs.statSync(path, { throwIfNoEntry: false })?.isFile())
      this.digests.set(path, isFile ? digest(fs.readFileSync(path)) : null)
    }
    return this.digests.get(path) ?? null
  }

  private read(path: string): Product | undefined {
    const entry = fs.readFileSync(path)
    const newline = entry.indexOf('\n')
    const head = JSON.parse(entry.toString('utf8', 0, newline))
    const bytes = entry.subarray(newline + 1)
    const inputs: [string, string | null][] = head.inputs
    if (head.digest !== digest(bytes) || inputs.some(([input, was]) => this.digestOf(input) !== was)) return undefined
    attempt(() => fs.utimesSync(path, new Date(), new Date()))
    return { bytes, diagnostics: head.diagnostics }
  }

  private write(path: string, { bytes, diagnostics, inputs: paths }: Made): void {
    const inputs = [...new Set(paths)].map((input) => [input, this.digestOf(input)] as const)
    // The compiler may have read an earlier text of a file that was saved while it ran.
    if (inputs.some(([input, hash]) => hash && Math.floor(fs.statSync(input).ctimeMs) > this.openedAt)) return
    const head = JSON.stringify({ inputs, diagnostics, digest: digest(bytes) })
    const draft = `${path}.${randomUUID()}.entry`
    try {
      fs.writeFileSync(draft, Buffer.concat([Buffer.from(`${head}\n`), bytes]), { mode: 0o600, flag: 'wx' })
      fs.renameSync(draft, path)
    } finally {
      fs.rmSync(draft, { force: true })
    }
    prune(join(path, '..'))
  }
}

function candidateFolders(env: Environment): string[] {
  if (env.MEM_CACHE_DIR) return [resolve(env.MEM_CACHE_DIR)]
  const caches = env.XDG_CACHE_HOME || env.LOCALAPPDATA || join(env.HOME || attempt(homedir) || tmpdir(), '.cache')
  return [resolve(caches, 'mem'), join(tmpdir(), `mem-cache-${process.getuid?.() ?? 'user'}`)]
}

/** Whether the folder, made if need be, is ours alone to write to. */
function makePrivate(folder: string): boolean {
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 })
  fs.accessSync(folder, fs.constants.W_OK)
  const user = process.getuid?.()
  if (user === undefined) return true
  const { uid, mode } = fs.statSync(folder)
  return uid === user && fs.lstatSync(folder).uid === user && (mode & WRITABLE_BY_OTHERS) === 0
}

function prune(folder: string): void {
  const entries = fs
    .readdirSync(folder)
    .filter((name) => /^[0-9a-f]{64}\b.*\.entry$/.test(name))
    .flatMap((name) => attempt(() => ({ path: join(folder, name), stats: fs.statSync(join(folder, name)) })) ?? [])
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)
  let bytes = 0
  for (const [index, { path, stats }] of entries.entries()) {
    bytes += stats.size
    if (bytes > MAX_BYTES || index >= MAX_ENTRIES) fs.rmSync(path, { force: true })
  }
}
