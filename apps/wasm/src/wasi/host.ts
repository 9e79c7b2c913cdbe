/** What WASI needs of the platform. A method that fails throws an `Errno`. */
import type { Filestat } from './abi.ts'

export interface WasiClock {
  /** Nanoseconds on clock `id`: 0 is the time since 1970, 1 is monotonic, and 2 and 3 are CPU time. */
  now(id: number): bigint
  /** Blocks for at least `ms` milliseconds, which may be a fraction. */
  sleep(ms: number): void
}

/**
 * An open file or a stream, as functions that need no `this`.
 * A `position` of null is the host's own offset, the only one that a stream has.
 */
export interface HostFile {
  /** Gives 0 at the end of the input. Unless it may `wait`, it throws `EAGAIN` when nothing has come yet. */
  read(into: Uint8Array, position: number | null, wait: boolean): number
  /** Writes at least one byte, and gives the count. `bytes` is only lent. */
  write(bytes: Uint8Array, position: number | null): number
  stat(): Filestat
  isTerminal?(): boolean
  /** The host's own offset, if it has one and can tell. */
  tell?(): number | undefined
  truncate?(size: number): void
  setTimes?(atim: bigint, mtim: bigint): void
  sync?(dataOnly: boolean): void
  close?(): void
}

export interface OpenMode {
  read: boolean
  write: boolean
  /** WASI's `oflags`. */
  oflags: number
  /** WASI's `fdflags`. */
  fdflags: number
}

/** Paths are absolute, with `/` between names. Only `realpath` follows a symbolic link at the end of one. */
export interface FileSystem {
  /** Makes a path of the user's absolute, without following links. */
  absolute(path: string): string
  realpath(path: string): string
  /** Undefined when there is no such file. */
  stat(path: string): Filestat | undefined
  open(path: string, mode: OpenMode): HostFile
  list(path: string): string[]
  readlink(path: string): string
  setTimes(path: string, atim: bigint, mtim: bigint): void
  createDirectory(path: string): void
  removeDirectory(path: string): void
  unlink(path: string): void
  rename(from: string, to: string): void
  link(from: string, to: string): void
  symlink(target: string, path: string): void
}

export interface WasiHost {
  /** Standard input, output or error. */
  stdio(fd: 0 | 1 | 2): HostFile
  clock: WasiClock
  /** Absent where there are no folders to give. */
  files?: FileSystem
}
