/**
 * The directories that are open when a program starts, from descriptor 3 on.
 *
 * WASI has no working directory and no root. wasi-libc, and so Rust, drops the slashes at the start of a path, and
 * resolves the rest against the preopen whose name is its longest prefix; `.` is a prefix of everything. So that a file
 * can be named as it would be natively, the preopens are:
 *
 * 1. each folder by the name it was given;
 * 2. each by its absolute and its real path, or for `/`, which would hide `.`, each folder in it;
 * 3. the working directory as `.`. Unless it is inside a given folder, it only serves to reach them.
 */
import { Errno, FILETYPE } from './abi.ts'
import { type Folders, join } from './folders.ts'

/** Maps each preopen's name to its real path. */
export function listPreopens(folders: Folders): Map<string, string> {
  const { files, given, workingDirectory } = folders
  const preopens = new Map(given.map(({ name, real }) => [tidy(name), real]))

  function realFolder(path: string): string | undefined {
    try {
      const real = files.realpath(path)
      return files.stat(real)?.filetype === FILETYPE.directory ? real : undefined
    } catch (error) {
      if (error instanceof Errno) return undefined
      throw error
    }
  }

  for (const { absolute, real } of given) {
    for (const name of real === '/' ? files.list('/').map((name) => `/${name}`) : [absolute, real]) {
      const path = realFolder(name)
      // In /app, the name `/app` would capture the relative path `app/main.c`.
      const local = realFolder(join(workingDirectory, name.slice(1)))
      if (path !== undefined && (local === undefined || !folders.contains(local))) preopens.set(name, path)
    }
  }
  if (preopens.has('/')) preopens.delete('.') // Of two that match alike, the later wins.
  return preopens.set('.', workingDirectory)
}

/** Drops the `.` names and the spare slashes, which would keep a name from matching. */
function tidy(name: string): string {
  const rest = name.split('/').filter((part) => part !== '' && part !== '.')
  return name.startsWith('/') ? `/${rest.join('/')}` : rest.join('/') || '.'
}
