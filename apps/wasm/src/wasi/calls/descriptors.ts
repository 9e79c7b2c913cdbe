/** Calls on a descriptor itself: its flags and rights, its number, and the name of a preopen. */
import { Errno, FDFLAG, FILETYPE, RIGHT, toRights } from '../abi.ts'
import type { Context } from '../context.ts'
import { type OpenFile, pathOf } from '../descriptors.ts'
import { encode } from '../text.ts'

const FDSTAT = { filetype: 0, flags: 2, rights: 8, inheriting: 16, size: 24 }
const PRESTAT = { tag: 0, nameLength: 4 }

/** The flags that the host fixes when it opens a file. */
const HOST_FLAGS = FDFLAG.all & ~FDFLAG.nonblock

export function fd_close(context: Context, fd: number): void {
  context.descriptors.close(fd)
}

export function fd_renumber(context: Context, from: number, to: number): void {
  context.descriptors.renumber(from, to)
}

export function fd_fdstat_get({ memory, descriptors }: Context, fd: number, result: number): void {
  const open = descriptors.get(fd)
  const file = open.kind === 'file' ? open.file : undefined
  // To `isatty`, a terminal is a character device that cannot seek.
  const rights = file?.isTerminal?.() ? open.rights & ~(RIGHT.seek | RIGHT.tell) : open.rights
  memory.fill(result, 0, FDSTAT.size)
  memory.setUint8(result + FDSTAT.filetype, file?.stat().filetype ?? FILETYPE.directory)
  memory.setUint16(result + FDSTAT.flags, open.flags, true)
  memory.setUint32(result + FDSTAT.rights, rights, true)
  memory.setUint32(result + FDSTAT.inheriting, open.inheriting, true)
}

export function fd_fdstat_set_flags(context: Context, fd: number, flags: number): void {
  const open = context.descriptors.get(fd, RIGHT.setFlags)
  if (flags > FDFLAG.all) throw new Errno('EINVAL')
  if (open.kind === 'file' && (flags ^ open.flags) & HOST_FLAGS) reopen(open, flags)
  open.flags = flags
}

/** JavaScript has no `fcntl`, so a regular file is opened again with its new flags. A stream has no use for them. */
function reopen(open: OpenFile, fdflags: number): void {
  const { place, rights, file } = open
  if (place?.stat?.filetype !== FILETYPE.regular) return
  const mode = { read: (rights & RIGHT.read) !== 0, write: (rights & RIGHT.write) !== 0, oflags: 0, fdflags }
  open.file = place.folders.files.open(pathOf(place), mode)
  file.close?.()
}

export function fd_fdstat_set_rights(context: Context, fd: number, base: bigint, inherited: bigint): void {
  const open = context.descriptors.get(fd)
  const rights = toRights(base)
  const inheriting = toRights(inherited)
  if (rights & ~open.rights || inheriting & ~open.inheriting) throw new Errno('ENOTCAPABLE')
  open.rights = rights
  open.inheriting = inheriting
}

function preopenName(context: Context, fd: number): Uint8Array {
  const open = context.descriptors.get(fd)
  if (open.kind !== 'directory' || open.name === undefined) throw new Errno('EBADF')
  return encode(open.name)
}

export function fd_prestat_get(context: Context, fd: number, result: number): void {
  const { length } = preopenName(context, fd)
  context.memory.setUint32(result + PRESTAT.tag, 0, true)
  context.memory.setUint32(result + PRESTAT.nameLength, length, true)
}

export function fd_prestat_dir_name(context: Context, fd: number, address: number, length: number): void {
  const name = preopenName(context, fd)
  if (length < name.length) throw new Errno('ENAMETOOLONG')
  context.memory.write(address, name)
  context.knowsPreopens = true
}
