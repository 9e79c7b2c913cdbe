/** A file's size and times, and flushing it to the disk. */
import type { Memory } from '@mem/allocator'
import { CLOCK, Errno, type Filestat, FSTFLAG, OFLAG, RIGHT } from '../abi.ts'
import type { Context } from '../context.ts'
import { pathOf } from '../descriptors.ts'
import type { HostFile } from '../host.ts'
import { existing, lookUp } from '../lookup.ts'
import { toOffset } from '../transfer.ts'

/** Each field takes eight bytes. */
const FILESTAT_FIELDS = ['dev', 'ino', 'filetype', 'nlink', 'size', 'atim', 'mtim', 'ctim'] as const

function storeFilestat(memory: Memory, address: number, stat: Filestat): void {
  for (const [index, field] of FILESTAT_FIELDS.entries())
    memory.setBigUint64(address + 8 * index, BigInt(stat[field]), true)
}

/** Calls `use` with the host's file for `fd`. A directory has one only for that long. */
function withFile(context: Context, fd: number, rights: number, use: (file: HostFile) => void): void {
  const open = context.descriptors.get(fd, rights)
  if (open.kind === 'file') {
    use(open.file)
    return
  }
  const mode = { read: true, write: false, oflags: OFLAG.directory, fdflags: 0 }
  const file = open.place.folders.files.open(pathOf(open.place), mode)
  try {
    use(file)
  } finally {
    file.close?.()
  }
}

/** The two times that a file is to have: each is given, or now, or as it was. */
function newTimes(context: Context, old: Filestat, atim: bigint, mtim: bigint, flags: number): [bigint, bigint] {
  function choose(given: bigint, givenFlag: number, nowFlag: number, kept: bigint): bigint {
    if (flags > FSTFLAG.all || (flags & givenFlag && flags & nowFlag)) throw new Errno('EINVAL')
    if (flags & nowFlag) return context.clock.now(CLOCK.realtime)
    return flags & givenFlag ? BigInt.asUintN(64, given) : kept
  }
  return [choose(atim, FSTFLAG.atim, FSTFLAG.atimNow, old.atim), choose(mtim, FSTFLAG.mtim, FSTFLAG.mtimNow, old.mtim)]
}

function notOnStreams(): never {
  throw new Errno('EINVAL')
}

export function fd_filestat_get(context: Context, fd: number, result: number): void {
  withFile(context, fd, RIGHT.stat, (file) => storeFilestat(context.memory, result, file.stat()))
}

export function fd_filestat_set_size(context: Context, fd: number, size: bigint): void {
  const { truncate = notOnStreams } = context.descriptors.file(fd, RIGHT.setSize).file
  truncate(toOffset(size))
}

export function fd_filestat_set_times(context: Context, fd: number, atim: bigint, mtim: bigint, flags: number): void {
  withFile(context, fd, RIGHT.setTimes, ({ stat, setTimes = notOnStreams }) => {
    setTimes(...newTimes(context, stat(), atim, mtim, flags))
  })
}

export function fd_sync(context: Context, fd: number): void {
  withFile(context, fd, RIGHT.sync, ({ sync = notOnStreams }) => sync(false))
}

export function fd_datasync(context: Context, fd: number): void {
  withFile(context, fd, RIGHT.datasync, ({ sync = notOnStreams }) => sync(true))
}

export function path_filestat_get(
  context: Context,
  fd: number,
  flags: number,
  path: number,
  length: number,
  result: number,
): void {
  storeFilestat(context.memory, result, existing(lookUp(context, fd, RIGHT.pathStat, path, length, flags)))
}

export function path_filestat_set_times(
  context: Context,
  fd: number,
  flags: number,
  path: number,
  length: number,
  atim: bigint,
  mtim: bigint,
  which: number,
): void {
  const found = lookUp(context, fd, RIGHT.pathSetTimes, path, length, flags)
  found.folders.files.setTimes(found.path, ...newTimes(context, existing(found), atim, mtim, which))
}
