/** A file descriptor of Node's, as a `HostFile`. */
import * as fs from 'node:fs'
import { isatty } from 'node:tty'
import { Errno, FILETYPE, type Filestat, isErrno } from './abi.ts'
import type { HostFile } from './host.ts'
import { sleep } from './real-time.ts'

/** The pauses between tries on a descriptor that is not ready, in milliseconds. */
const FIRST_PAUSE = 0.02
const LONGEST_PAUSE = 10

/** Runs a system call, and throws its failure as an `Errno`. */
export function system<T>(call: () => T): T {
  try {
    return call()
  } catch (error) {
    const { code, errno } = error as NodeJS.ErrnoException
    if (code === 'ERR_OUT_OF_RANGE') throw new Errno('EINVAL')
    if (code === undefined || errno === undefined) throw error
    throw new Errno(code as Errno['code'])
  }
}

/** Waits for a descriptor that Node, or another process that shares it, has made non-blocking. */
function blocking(call: () => number): number {
  for (let pause = FIRST_PAUSE; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
    try {
      return system(call)
    } catch (error) {
      if (!isErrno(error, 'EAGAIN') && !isErrno(error, 'EINTR')) throw error
    }
    sleep(pause)
  }
}

function filetypeOf(stats: fs.BigIntStats): number {
  if (stats.isFile()) return FILETYPE.regular
  if (stats.isDirectory()) return FILETYPE.directory
  if (stats.isSymbolicLink()) return FILETYPE.symlink
  if (stats.isCharacterDevice()) return FILETYPE.character
  return stats.isBlockDevice() ? FILETYPE.block : FILETYPE.unknown
}

export function toFilestat(stats: fs.BigIntStats): Filestat {
  const { dev, ino, nlink, size, atimeNs: atim, mtimeNs: mtim, ctimeNs: ctim } = stats
  return { dev, ino, filetype: filetypeOf(stats), nlink, size, atim, mtim, ctim }
}

/** Node takes seconds, and cuts them to microseconds. Half of one more keeps a rounding error from costing a whole. */
export function toSeconds(nanoseconds: bigint): number {
  return Number(nanoseconds / 1_000_000_000n) + (Number((nanoseconds / 1000n) % 1_000_000n) + 0.5) / 1e6
}

export function nodeFile(fd: number): HostFile {
  return {
    read(into, position, wait) {
      try {
        return (wait ? blocking : system)(() => fs.readSync(fd, into, 0, into.length, position))
      } catch (error) {
        if (isErrno(error, 'EOF')) return 0 // How a pipe ends on Windows.
        throw error
      }
    },
    write: (bytes, position) => blocking(() => fs.writeSync(fd, bytes, 0, bytes.length, position)),
    stat: () => toFilestat(system(() => fs.fstatSync(fd, { bigint: true }))),
    isTerminal: () => isatty(fd),
    truncate: (size) => system(() => fs.ftruncateSync(fd, size)),
    setTimes: (atim, mtim) => system(() => fs.futimesSync(fd, toSeconds(atim), toSeconds(mtim))),
    sync: (dataOnly) => system(() => (dataOnly ? fs.fdatasyncSync(fd) : fs.fsyncSync(fd))),
    close: () => system(() => fs.closeSync(fd)),
  }
}
