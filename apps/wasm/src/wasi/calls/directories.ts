/** The names in a directory: listing, making, removing, renaming and linking them. */
import { Errno, FILETYPE, type Filestat, RIGHT } from '../abi.ts'
import type { Context } from '../context.ts'
import { pathOf } from '../descriptors.ts'
import { type Entry, type Folders, join, parentOf } from '../folders.ts'
import { existing, lookUp } from '../lookup.ts'
import { encode, readPath } from '../text.ts'

const DIRENT = { next: 0, ino: 8, nameLength: 16, filetype: 20, name: 24 }

export function fd_readdir(
  context: Context,
  fd: number,
  address: number,
  length: number,
  cookie: bigint,
  result: number,
): void {
  const directory = context.descriptors.directory(fd, RIGHT.readdir)
  const { folders } = directory.place
  const path = pathOf(directory.place)
  if (cookie === 0n || directory.listing === undefined) directory.listing = ['.', '..', ...folders.files.list(path)]
  const { listing } = directory
  let used = 0
  for (let index = Number(BigInt.asUintN(64, cookie)); index < listing.length && used < length; index++) {
    // The last entry is cut short. A full buffer tells the program that there is more.
    const bytes = dirent(listing[index], statOfName(folders, path, listing[index]), index + 1).subarray(
      0,
      length - used,
    )
    context.memory.write(address + used, bytes)
    used += bytes.length
  }
  context.memory.setUint32(result, used, true)
}

function statOfName(folders: Folders, directory: string, name: string): Filestat | undefined {
  const path = name === '.' ? directory : name === '..' ? parentOf(directory) : join(directory, name)
  try {
    return folders.files.stat(folders.contains(path) ? path : directory)
  } catch (error) {
    if (error instanceof Errno) return undefined
    throw error
  }
}

function dirent(name: string, stat: Filestat | undefined, next: number): Uint8Array {
  const text = encode(name)
  const bytes = new Uint8Array(DIRENT.name + text.length)
  const view = new DataView(bytes.buffer)
  view.setBigUint64(DIRENT.next, BigInt(next), true)
  view.setBigUint64(DIRENT.ino, stat?.ino ?? 0n, true)
  view.setUint32(DIRENT.nameLength, text.length, true)
  view.setUint8(DIRENT.filetype, stat?.filetype ?? FILETYPE.unknown)
  bytes.set(text, DIRENT.name)
  return bytes
}

/** The path for a new link. */
function vacant({ path, stat, slash }: Entry): string {
  if (stat !== undefined) throw new Errno('EEXIST')
  if (slash) throw new Errno('ENOENT')
  return path
}

export function path_create_directory(context: Context, fd: number, path: number, length: number): void {
  const found = lookUp(context, fd, RIGHT.createDirectory, path, length)
  if (found.stat !== undefined) throw new Errno('EEXIST')
  found.folders.files.createDirectory(found.path)
}

export function path_remove_directory(context: Context, fd: number, path: number, length: number): void {
  const found = lookUp(context, fd, RIGHT.removeDirectory, path, length)
  if (existing(found).filetype !== FILETYPE.directory) throw new Errno('ENOTDIR')
  if (!found.removable) throw new Errno('EINVAL')
  found.folders.files.removeDirectory(found.path)
}

export function path_unlink_file(context: Context, fd: number, path: number, length: number): void {
  const found = lookUp(context, fd, RIGHT.unlink, path, length)
  if (existing(found).filetype === FILETYPE.directory) throw new Errno('EISDIR')
  found.folders.files.unlink(found.path)
}

export function path_rename(
  context: Context,
  fd: number,
  path: number,
  length: number,
  newFd: number,
  newPath: number,
  newLength: number,
): void {
  const from = lookUp(context, fd, RIGHT.renameSource, path, length)
  const to = lookUp(context, newFd, RIGHT.renameTarget, newPath, newLength)
  if (existing(from).filetype !== FILETYPE.directory && to.slash) throw new Errno('ENOTDIR')
  if (!from.removable || !to.removable) throw new Errno('EBUSY')
  from.folders.files.rename(from.path, to.path)
  context.descriptors.followRename(from.path, to.path)
}

export function path_link(
  context: Context,
  fd: number,
  flags: number,
  path: number,
  length: number,
  newFd: number,
  newPath: number,
  newLength: number,
): void {
  const from = lookUp(context, fd, RIGHT.linkSource, path, length, flags)
  const to = lookUp(context, newFd, RIGHT.linkTarget, newPath, newLength)
  existing(from)
  from.folders.files.link(from.path, vacant(to))
}

/** WASI forbids an absolute target. Where a relative one leads is judged each time it is followed. */
export function path_symlink(
  context: Context,
  text: number,
  textLength: number,
  fd: number,
  path: number,
  length: number,
): void {
  const target = readPath(context.memory, text, textLength)
  const found = lookUp(context, fd, RIGHT.symlink, path, length)
  if (target.startsWith('/')) throw new Errno('ENOTCAPABLE')
  found.folders.files.symlink(target, vacant(found))
}

export function path_readlink(
  context: Context,
  fd: number,
  path: number,
  length: number,
  address: number,
  room: number,
  result: number,
): void {
  const found = lookUp(context, fd, RIGHT.readlink, path, length, 0)
  if (existing(found).filetype !== FILETYPE.symlink) throw new Errno('EINVAL')
  const target = encode(found.folders.files.readlink(found.path)).subarray(0, room)
  context.memory.write(address, target)
  context.memory.setUint32(result, target.length, true)
}
