/** Traces from files, folders and standard input. Node only. */
import { createReadStream } from 'node:fs'
import { readdir, realpath, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { TraceError } from './errors.ts'
import { zlibGunzip } from './gunzip.ts'
import { type ReadOptions, settingsOf } from './options.ts'
import { readSource } from './read.ts'
import type { TraceKind, TraceOf } from './trace.ts'

const gunzip = zlibGunzip({ createGunzip }, { pipeline })

const STANDARD_INPUT = '-'
/** What a folder of traces holds beside them. */
const NOT_A_TRACE = /^\.|^(?:readme|licen[cs]e|makefile|thumbs\.db|desktop\.ini|__macosx)(?:\.\w+)?$|\.md$/i

/** The usual failures of the file system, for which each runtime has words of its own. */
const CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EISDIR: 'this is a folder',
  ELOOP: 'too many symbolic links encountered',
  ENAMETOOLONG: 'name too long',
  ENOENT: 'no such file or directory',
  ENOTDIR: 'not a directory',
}

/** `readTrace` for a file, or for standard input if `path` is `-`. */
export async function readTraceFile<Kind extends TraceKind = TraceKind>(
  path: string,
  options: ReadOptions<Kind> = {},
): Promise<TraceOf<Kind>> {
  if (typeof path !== 'string') throw new TypeError('readTraceFile takes a path')
  const settings = settingsOf(options, path === STANDARD_INPUT ? 'stdin' : path)
  const source = path === STANDARD_INPUT ? process.stdin : createReadStream(path)
  return (await readSource(source, settings, gunzip).catch(explain(settings.name))) as TraceOf<Kind>
}

/**
 * Replaces each folder among `paths` with the files in it and below it, sorted by name. Hidden files, READMEs and
 * their like are left out. A path that does not exist, and a folder with no file, are a `TraceError`.
 */
export async function findTraceFiles(paths: readonly string[]): Promise<string[]> {
  if (!Array.isArray(paths)) throw new TypeError('findTraceFiles takes an array of paths')
  const found: string[][] = []
  for (const path of paths) {
    const files = path === STANDARD_INPUT ? [path] : await filesAt(path, new Set())
    if (files.length === 0) throw new TraceError('EMPTY', path, 'the folder holds no traces')
    found.push(files)
  }
  return found.flat()
}

/** `seen` holds the folders entered so far, since links can lead in a circle. */
async function filesAt(path: string, seen: Set<string>): Promise<string[]> {
  const entry = await stat(path).catch(explain(path))
  // A pipe is read where it is named, but not where it merely lies in a folder.
  if (!entry.isDirectory()) return entry.isFile() || seen.size === 0 ? [path] : []
  const folder = await realpath(path).catch(explain(path))
  if (seen.has(folder)) return []
  seen.add(folder)
  const names = (await readdir(path).catch(explain(path))).filter((name) => !NOT_A_TRACE.test(name))
  const found: string[][] = []
  for (const name of names.sort()) found.push(await filesAt(join(path, name), seen))
  return found.flat()
}

/** Turns an error of the file system into one that names the trace. */
function explain(name: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    if (error?.errno === undefined && !Object.hasOwn(CAUSES, String(error?.code))) throw error
    throw new TraceError('UNREADABLE', name, CAUSES[String(error.code)] ?? error.message)
  }
}
