/**
 * The folders that a program was given, and the walk that keeps its paths inside them.
 *
 * The host never resolves a path of the program's. `walk` takes it one name at a time and reads each symbolic link
 * itself, so what reaches the host is a real path: absolute, with no `..` and no link before its last name.
 *
 * Invariants:
 * 1. The host is asked about a path only if it is inside a given folder.
 * 2. Outside them, a walk only passes through the folders above them and above the working directory, by name alone.
 *
 * JavaScript has no `openat`, so another process that swaps a folder for a link between the walk and the call can
 * mislead it. The program cannot: it does nothing else during a call.
 */

import { refuseOptions } from '../errors.ts'
import { Errno, FILETYPE, type Filestat } from './abi.ts'
import type { FileSystem } from './host.ts'

const MOST_LINKS = 40

/** Where a walk ended. */
export interface Entry {
  path: string
  /** Undefined if nothing has that name yet. */
  stat: Filestat | undefined
  /** The path ended in a slash, so it can only name a directory. */
  slash: boolean
  /** It ended in a name that may be removed or replaced: not `.`, `..`, or an outermost given folder. */
  removable: boolean
}

/** A folder as the user named it. */
export interface GivenFolder {
  name: string
  absolute: string
  real: string
}

export const join = (path: string, name: string): string => (path === '/' ? `/${name}` : `${path}/${name}`)
export const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/'
export const isWithin = (path: string, folder: string): boolean => path === folder || path.startsWith(join(folder, ''))

export class Folders {
  readonly given: GivenFolder[]
  readonly workingDirectory: string

  constructor(
    readonly files: FileSystem,
    names: string[],
  ) {
    this.given = names.map((name) => findFolder(files, name))
    this.workingDirectory = files.absolute('.')
  }

  contains(path: string): boolean {
    return this.given.some(({ real }) => isWithin(path, real))
  }

  /**
   * Resolves `path` from the real directory `start`. It fails unless it ends inside a given folder.
   * `follow` says whether a link at the end is followed. With `beneath`, no step may leave `start`.
   */
  walk(start: string, path: string, follow: boolean, beneath: boolean): Entry {
    // From outside, other files are simply not there. Programs such as SQLite look at each folder above their own.
    const outside = (): Errno => new Errno(this.contains(start) ? 'ENOTCAPABLE' : 'ENOENT')
    const names: string[] = []
    let current = start
    let slash = false
    let links = 0

    function enter(text: string): void {
      if (names.length === 0 && text.endsWith('/')) slash = true
      if (text.startsWith('/')) {
        if (beneath) throw outside()
        current = '/'
      }
      names.push(...text.split('/').filter(Boolean).reverse())
    }

    enter(path)
    for (let name = names.pop(); name !== undefined; name = names.pop()) {
      if (name === '.' || name === '..') {
        if (name === '..' && beneath && current === start) throw outside()
        if (name === '..') current = parentOf(current)
        continue
      }
      const next = join(current, name)
      const last = names.length === 0
      let target: string | undefined
      if (this.contains(next)) {
        const stat = this.files.stat(next)
        if (stat?.filetype === FILETYPE.symlink && (follow || !last)) target = this.files.readlink(next)
        else if (last) return { path: next, stat, slash, removable: this.contains(current) }
        else if (stat?.filetype !== FILETYPE.directory) throw new Errno(stat ? 'ENOTDIR' : 'ENOENT')
      } else {
        // A folder that was given by way of a link is reached by that name too.
        target = this.given.find(({ absolute }) => absolute === next)?.real
        if (target === undefined && !this.isOnTheWay(next)) throw outside()
      }
      if (target === undefined) current = next
      else if (++links > MOST_LINKS) throw new Errno('ELOOP')
      else enter(target)
    }
    if (!this.contains(current)) throw outside()
    return { path: current, stat: this.files.stat(current), slash, removable: false }
  }

  private isOnTheWay(path: string): boolean {
    const leadsTo = ({ absolute, real }: GivenFolder): boolean => isWithin(absolute, path) || isWithin(real, path)
    return isWithin(this.workingDirectory, path) || this.given.some(leadsTo)
  }
}

function findFolder(files: FileSystem, name: string): GivenFolder {
  let cause = 'it is not a folder'
  try {
    if (name === '') throw new Errno('ENOENT')
    const absolute = files.absolute(name)
    const real = files.realpath(absolute)
    if (files.stat(real)?.filetype === FILETYPE.directory) return { name, absolute, real }
  } catch (error) {
    if (!(error instanceof Errno)) throw error
    cause = error.code === 'ENOENT' ? 'there is no such folder' : error.code
  }
  return refuseOptions(`Cannot give the program ${JSON.stringify(name)}: ${cause}`)
}
