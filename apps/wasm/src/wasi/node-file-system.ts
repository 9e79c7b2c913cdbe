/** The computer's files, through `node:fs`. */
import * as fs from 'node:fs'
import { resolve } from 'node:path'
import { Errno, FDFLAG, OFLAG } from './abi.ts'
import type { FileSystem, OpenMode } from './host.ts'
import { nodeFile, system, toFilestat, toSeconds } from './node-file.ts'

const WINDOWS = process.platform === 'win32'

/** On Windows `C:\data` is known as `/C:/data`, and a name may not hold what Windows would take for more than a name. */
function native(path: string): string {
  if (!WINDOWS) return path
  if (/[\\:]|[. ](\/|$)/.test(path.replace(/^\/[a-z]:/i, ''))) throw new Errno('ENOTCAPABLE')
  return /^\/[a-z]:/i.test(path) ? `${path.slice(1, 3)}/${path.slice(4)}` : path
}

function portable(path: string): string {
  return WINDOWS
    ? path
        .replaceAll('\\', '/')
        .replace(/^[a-z]:/i, '/$&')
        .replace(/(?<=.)\/$/, '')
    : path
}

function openFlags({ read, write, oflags, fdflags }: OpenMode): number {
  const { constants } = fs
  let flags = constants.O_NOFOLLOW | constants.O_NOCTTY
  if (write) flags |= read ? constants.O_RDWR : constants.O_WRONLY
  if (oflags & OFLAG.create) flags |= constants.O_CREAT
  if (oflags & OFLAG.directory) flags |= constants.O_DIRECTORY
  if (oflags & OFLAG.exclusive) flags |= constants.O_EXCL
  if (oflags & OFLAG.truncate) flags |= constants.O_TRUNC
  if (fdflags & FDFLAG.append) flags |= constants.O_APPEND
  if (fdflags & FDFLAG.nonblock) flags |= constants.O_NONBLOCK
  if (fdflags & FDFLAG.dsync) flags |= constants.O_DSYNC
  if (fdflags & (FDFLAG.sync | FDFLAG.rsync)) flags |= constants.O_SYNC
  return flags
}

export const nodeFileSystem: FileSystem = {
  absolute: (path) => portable(system(() => resolve(path))),
  realpath: (path) => portable(system(() => fs.realpathSync.native(native(path)))),
  stat(path) {
    const stats = system(() => fs.lstatSync(native(path), { bigint: true, throwIfNoEntry: false }))
    return stats && toFilestat(stats)
  },
  open: (path, mode) => nodeFile(system(() => fs.openSync(native(path), openFlags(mode)))),
  list: (path) => system(() => fs.readdirSync(native(path))),
  readlink: (path) => portable(system(() => fs.readlinkSync(native(path)))),
  setTimes: (path, atim, mtim) => system(() => fs.lutimesSync(native(path), toSeconds(atim), toSeconds(mtim))),
  createDirectory: (path) => system(() => fs.mkdirSync(native(path))),
  removeDirectory: (path) => system(() => fs.rmdirSync(native(path))),
  unlink: (path) => system(() => fs.unlinkSync(native(path))),
  rename: (from, to) => system(() => fs.renameSync(native(from), native(to))),
  link(from, to) {
    system(() => {
      // Other systems link to the file that a symbolic link leads to, which may be outside the program's folders.
      if (process.platform !== 'linux' && fs.lstatSync(native(from)).isSymbolicLink()) throw new Errno('EPERM')
      fs.linkSync(native(from), native(to))
    })
  },
  symlink: (target, path) => system(() => fs.symlinkSync(target, native(path))),
}
