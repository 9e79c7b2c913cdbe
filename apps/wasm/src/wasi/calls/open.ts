/**
 * Opening a path.
 *
 * The rights that a program asks for decide only whether a file is readable and writable. It gets all the others that
 * its directory may pass on, since toolchains ask for fewer than they go on to use.
 */
import { DIRECTORY_RIGHTS, Errno, FDFLAG, FILE_RIGHTS, FILETYPE, OFLAG, RIGHT, toRights, WRITE_RIGHTS } from '../abi.ts'
import type { Context } from '../context.ts'
import type { Descriptor } from '../descriptors.ts'
import type { OpenMode } from '../host.ts'
import { type Found, lookUp } from '../lookup.ts'

export function path_open(
  context: Context,
  fd: number,
  lookupFlags: number,
  path: number,
  length: number,
  oflags: number,
  base: bigint,
  _inheriting: bigint,
  fdflags: number,
  result: number,
): void {
  const create = (oflags & OFLAG.create) !== 0
  if (oflags > OFLAG.all || fdflags > FDFLAG.all || (create && oflags & OFLAG.directory)) throw new Errno('EINVAL')
  const needed = RIGHT.open | (create ? RIGHT.createFile : 0) | (oflags & OFLAG.truncate ? RIGHT.pathSetSize : 0)
  const exclusive = create && (oflags & OFLAG.exclusive) !== 0
  const found = lookUp(context, fd, needed, path, length, exclusive ? undefined : lookupFlags)
  if (exclusive && found.stat) throw new Errno('EEXIST')

  const { inheriting } = context.descriptors.get(fd)
  const asked = toRights(base)
  if (asked & (RIGHT.read | RIGHT.write) & ~inheriting) throw new Errno('ENOTCAPABLE')
  const mode = { read: (asked & RIGHT.read) !== 0, write: (asked & RIGHT.write) !== 0, oflags, fdflags }
  const open = found.stat?.filetype === FILETYPE.directory ? openDirectory : openFile
  context.memory.setUint32(
    result,
    context.descriptors.add(() => open(found, mode, inheriting)),
    true,
  )
}

function openDirectory({ folders, path, stat }: Found, mode: OpenMode, inheriting: number): Descriptor {
  if (mode.write || mode.oflags & (OFLAG.create | OFLAG.truncate)) throw new Errno('EISDIR')
  const rights = DIRECTORY_RIGHTS & inheriting
  return { kind: 'directory', place: { folders, path, stat }, flags: mode.fdflags, rights, inheriting }
}

function openFile({ folders, path, stat: before, slash }: Found, mode: OpenMode, inheriting: number): Descriptor {
  if (before === undefined && (mode.oflags & OFLAG.create) === 0) throw new Errno('ENOENT')
  if (slash) throw new Errno('EISDIR')
  if (mode.oflags & OFLAG.directory) throw new Errno('ENOTDIR')
  if (before?.filetype === FILETYPE.symlink) throw new Errno('ELOOP')
  const file = folders.files.open(path, mode)
  const stat = file.stat()
  const rights = FILE_RIGHTS & inheriting & ~(mode.read ? 0 : RIGHT.read) & ~(mode.write ? 0 : WRITE_RIGHTS)
  const position = stat.filetype === FILETYPE.regular || stat.filetype === FILETYPE.block ? 0 : null
  return { kind: 'file', file, place: { folders, path, stat }, position, flags: mode.fdflags, rights, inheriting: 0 }
}
