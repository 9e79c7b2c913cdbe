/** A program's table of file descriptors. */
import { ALL_RIGHTS, DIRECTORY_RIGHTS, Errno, type Filestat, RIGHT } from './abi.ts'
import { type Folders, isWithin } from './folders.ts'
import type { HostFile } from './host.ts'

const MOST_DESCRIPTORS = 1 << 16

/** Where an open file was last known to be, and which file it is. */
export interface Place {
  readonly folders: Folders
  path: string
  readonly stat: Filestat | undefined
}

interface Common {
  /** WASI's `fdflags`. */
  flags: number
  rights: number
  /** The most that a descriptor opened through this one may have. */
  inheriting: number
}

export interface OpenFile extends Common {
  readonly kind: 'file'
  file: HostFile
  /** Absent for the standard streams. */
  readonly place?: Place
  /** The offset of the next read or write, or null while the host keeps it. */
  position: number | null
  /** Input that was taken from the host and that the program has not had. Empty stands for the end of the input. */
  unread?: Uint8Array
}

export interface OpenDirectory extends Common {
  readonly kind: 'directory'
  readonly place: Place
  /** The name of a preopen. */
  readonly name?: string
  /** The names in it when its listing began. A cookie is an index here. */
  listing?: string[]
}

export type Descriptor = OpenFile | OpenDirectory

export function preopen(folders: Folders, name: string, path: string): OpenDirectory {
  const stat = folders.contains(path) ? folders.files.stat(path) : undefined
  // What is not given may be walked from, and nothing more.
  const rights =
    DIRECTORY_RIGHTS & ~(stat ? 0 : RIGHT.readdir | RIGHT.setTimes | RIGHT.stat | RIGHT.sync | RIGHT.datasync)
  return { kind: 'directory', name, place: { folders, path, stat }, flags: 0, rights, inheriting: ALL_RIGHTS }
}

/** The real path of an open file. It fails if the file is no longer there, or if a link has come into the way. */
export function pathOf({ folders: { files }, path, stat }: Place): string {
  if (stat === undefined) return path
  const now = files.realpath(path) === path ? files.stat(path) : undefined
  if (now?.ino !== stat.ino || now.dev !== stat.dev || now.filetype !== stat.filetype) throw new Errno('ENOENT')
  return path
}

export function requireRights(descriptor: Descriptor, rights: number): void {
  const missing = rights & ~descriptor.rights
  if (missing !== 0) throw new Errno(missing & (RIGHT.read | RIGHT.write) ? 'EBADF' : 'ENOTCAPABLE')
}

export class Descriptors {
  private readonly table: (Descriptor | undefined)[] = []
  /** No lower number is free. */
  private lowestFree = 0

  get(fd: number, rights = 0): Descriptor {
    const descriptor = this.table[fd]
    if (descriptor === undefined) throw new Errno('EBADF')
    requireRights(descriptor, rights)
    return descriptor
  }

  file(fd: number, rights: number): OpenFile {
    const descriptor = this.get(fd)
    if (descriptor.kind !== 'file') throw new Errno('EISDIR')
    requireRights(descriptor, rights)
    return descriptor
  }

  directory(fd: number, rights: number): OpenDirectory {
    const descriptor = this.get(fd)
    if (descriptor.kind !== 'directory') throw new Errno('ENOTDIR')
    requireRights(descriptor, rights)
    return descriptor
  }

  /** Gives the lowest free number to the descriptor that `open` makes. */
  add(open: () => Descriptor): number {
    while (this.table[this.lowestFree] !== undefined) this.lowestFree++
    if (this.lowestFree >= MOST_DESCRIPTORS) throw new Errno('EMFILE')
    this.table[this.lowestFree] = open()
    return this.lowestFree
  }

  close(fd: number): void {
    const descriptor = this.remove(fd)
    if (descriptor.kind === 'file') descriptor.file.close?.()
  }

  renumber(from: number, to: number): void {
    this.get(from)
    if (from === to) return
    this.close(to)
    this.table[to] = this.remove(from)
  }

  /** Keeps descriptors with their files when the program renames those, or a directory above them. */
  followRename(from: string, to: string): void {
    for (const descriptor of this.table) {
      const place = descriptor?.place
      if (place !== undefined && isWithin(place.path, from)) place.path = to + place.path.slice(from.length)
    }
  }

  /** Closes every descriptor. As at the end of a process, there is no one left to tell of a failure. */
  closeAll(): void {
    for (let fd = 0; fd < this.table.length; fd++) {
      try {
        if (this.table[fd] !== undefined) this.close(fd)
      } catch (error) {
        if (!(error instanceof Errno)) throw error
      }
    }
  }

  private remove(fd: number): Descriptor {
    const descriptor = this.get(fd)
    this.table[fd] = undefined
    this.lowestFree = Math.min(this.lowestFree, fd)
    return descriptor
  }
}
