/** The numbers that WASI preview 1 fixes. */

const ERRNO_NAMES = `SUCCESS 2BIG ACCES ADDRINUSE ADDRNOTAVAIL AFNOSUPPORT AGAIN ALREADY BADF BADMSG BUSY CANCELED CHILD
  CONNABORTED CONNREFUSED CONNRESET DEADLK DESTADDRREQ DOM DQUOT EXIST FAULT FBIG HOSTUNREACH IDRM ILSEQ INPROGRESS INTR
  INVAL IO ISCONN ISDIR LOOP MFILE MLINK MSGSIZE MULTIHOP NAMETOOLONG NETDOWN NETRESET NETUNREACH NFILE NOBUFS NODEV NOENT
  NOEXEC NOLCK NOLINK NOMEM NOMSG NOPROTOOPT NOSPC NOSYS NOTCONN NOTDIR NOTEMPTY NOTRECOVERABLE NOTSOCK NOTSUP NOTTY NXIO
  OVERFLOW OWNERDEAD PERM PIPE PROTO PROTONOSUPPORT PROTOTYPE RANGE ROFS SPIPE SRCH STALE TIMEDOUT TXTBSY XDEV NOTCAPABLE`

const ERRNOS = new Map(ERRNO_NAMES.split(/\s+/).map((name, errno) => [`E${name}`, errno]))
const EIO = 29

/** The failure of a call, which the program gets as its result. It is no `Error`, since a stack trace is slow to take. */
export class Errno {
  readonly number: number

  /** `code` is a POSIX name, such as `ENOENT`. One that WASI lacks is told as `EIO`. */
  constructor(readonly code: `E${string}`) {
    this.number = ERRNOS.get(code) ?? EIO
  }
}

export function isErrno(error: unknown, code: Errno['code']): boolean {
  return error instanceof Errno && error.code === code
}

export const CLOCK = { realtime: 0, monotonic: 1, process: 2, thread: 3 } as const
export const FILETYPE = { unknown: 0, block: 1, character: 2, directory: 3, regular: 4, socket: 6, symlink: 7 } as const
export const FDFLAG = { append: 1, dsync: 2, nonblock: 4, rsync: 8, sync: 16, all: 31 } as const
export const OFLAG = { create: 1, directory: 2, exclusive: 4, truncate: 8, all: 15 } as const
export const FSTFLAG = { atim: 1, atimNow: 2, mtim: 4, mtimNow: 8, all: 15 } as const
export const WHENCE = { set: 0, current: 1, end: 2 } as const
export const SYMLINK_FOLLOW = 1

/** Rights have 64 bits, of which 30 are in use. */
export const RIGHT = {
  datasync: 1 << 0,
  read: 1 << 1,
  seek: 1 << 2,
  setFlags: 1 << 3,
  sync: 1 << 4,
  tell: 1 << 5,
  write: 1 << 6,
  advise: 1 << 7,
  allocate: 1 << 8,
  createDirectory: 1 << 9,
  createFile: 1 << 10,
  linkSource: 1 << 11,
  linkTarget: 1 << 12,
  open: 1 << 13,
  readdir: 1 << 14,
  readlink: 1 << 15,
  renameSource: 1 << 16,
  renameTarget: 1 << 17,
  pathStat: 1 << 18,
  pathSetSize: 1 << 19,
  pathSetTimes: 1 << 20,
  stat: 1 << 21,
  setSize: 1 << 22,
  setTimes: 1 << 23,
  symlink: 1 << 24,
  removeDirectory: 1 << 25,
  unlink: 1 << 26,
  poll: 1 << 27,
} as const

export const ALL_RIGHTS = (1 << 30) - 1
export const WRITE_RIGHTS = RIGHT.write | RIGHT.allocate | RIGHT.setSize
const SHARED_RIGHTS = RIGHT.datasync | RIGHT.sync | RIGHT.setFlags | RIGHT.stat | RIGHT.setTimes
export const FILE_RIGHTS =
  SHARED_RIGHTS | WRITE_RIGHTS | RIGHT.read | RIGHT.seek | RIGHT.tell | RIGHT.advise | RIGHT.poll
export const DIRECTORY_RIGHTS = (((1 << 28) - 1) & ~FILE_RIGHTS) | SHARED_RIGHTS

export function toRights(bits: bigint): number {
  return Number(bits & BigInt(ALL_RIGHTS))
}

/** A file's attributes. Times are nanoseconds since 1970. */
export interface Filestat {
  dev: bigint
  ino: bigint
  filetype: number
  nlink: bigint
  size: bigint
  atim: bigint
  mtim: bigint
  ctim: bigint
}
