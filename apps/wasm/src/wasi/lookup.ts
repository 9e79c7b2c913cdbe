/** From a call's descriptor and path to the file that they name. */
import { Errno, FILETYPE, type Filestat, SYMLINK_FOLLOW } from './abi.ts'
import type { Context } from './context.ts'
import { type OpenDirectory, pathOf } from './descriptors.ts'
import type { Entry, Folders } from './folders.ts'
import { readPath } from './text.ts'

const FIRST_PREOPEN = 3

export interface Found extends Entry {
  folders: Folders
}

/**
 * Looks up the path of `length` bytes at `address`, from the directory `fd`, which must have `rights`.
 * `flags` is WASI's `lookupflags`. A call that makes or removes a name gives none, and never follows a link of that name.
 */
export function lookUp(
  context: Context,
  fd: number,
  rights: number,
  address: number,
  length: number,
  flags?: number,
): Found {
  const directory = context.descriptors.directory(fd, rights)
  const path = readPath(context.memory, address, length)
  const follow = flags !== undefined && ((flags & SYMLINK_FOLLOW) !== 0 || path.endsWith('/'))
  const guessing = fd === FIRST_PREOPEN && directory.name !== undefined && !context.knowsPreopens
  const entry = (guessing && fromWorkingDirectory(directory, path, follow)) || fromDirectory(directory, path, follow)
  if (flags !== undefined && entry.slash && entry.stat && entry.stat.filetype !== FILETYPE.directory)
    throw new Errno('ENOTDIR')
  return { ...entry, folders: directory.place.folders }
}

/** From a preopen a path may lead to any given folder. From another directory it stays beneath it, as WASI demands. */
function fromDirectory({ place, name }: OpenDirectory, path: string, follow: boolean): Entry {
  if (path.startsWith('/')) throw new Errno('ENOTCAPABLE')
  return place.folders.walk(pathOf(place), path, follow, name === undefined)
}

/** Zig does not ask what the preopens are: it takes the first for the working directory, and hands it whole paths. */
function fromWorkingDirectory({ place: { folders } }: OpenDirectory, path: string, follow: boolean): Entry | undefined {
  const { workingDirectory } = folders
  try {
    // Walking from the root finds out if the program has put a link in the working directory's place.
    return folders.walk('/', path.startsWith('/') ? path : `${workingDirectory}/${path}`, follow, false)
  } catch (error) {
    if (error instanceof Errno) return undefined
    throw error
  }
}

/** The attributes of a file that must exist. */
export function existing({ stat, slash }: Entry): Filestat {
  if (stat === undefined) throw new Errno('ENOENT')
  if (slash && stat.filetype !== FILETYPE.directory) throw new Errno('ENOTDIR')
  return stat
}
