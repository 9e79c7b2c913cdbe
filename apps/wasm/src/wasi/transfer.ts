/** Moves bytes between an open file and the program's memory, a chunk at a time. */
import { Errno, FDFLAG, FILETYPE, isErrno } from './abi.ts'
import type { Context } from './context.ts'
import type { OpenFile } from './descriptors.ts'
import { killedBy, SIGPIPE } from './exit.ts'
import type { Iovecs } from './iovecs.ts'

/** An offset or a size, as a number. */
export function toOffset(value: bigint): number {
  if (value < 0n) throw new Errno('EINVAL')
  if (value > Number.MAX_SAFE_INTEGER) throw new Errno('EFBIG')
  return Number(value)
}

/** The offset of the next read or write. Fails on a stream. */
export function tell(open: OpenFile): number {
  if (open.position !== null) return open.position
  const offset = open.file.tell?.()
  if (offset === undefined) throw new Errno('ESPIPE')
  return offset - (open.unread?.length ?? 0)
}

/** Reads at `position`, or from the stream if that is null, and gives the count of bytes. */
export function read(context: Context, open: OpenFile, iovecs: Iovecs, position: number | null): number {
  let total = 0
  while (iovecs.left > 0) {
    const buffer = context.buffer(iovecs.left)
    let count: number
    try {
      if (position === null) count = readStream(open, buffer, iovecs)
      else {
        count = open.file.read(buffer, position + total, true)
        iovecs.scatter(buffer.subarray(0, count))
      }
    } catch (error) {
      if (total > 0 && error instanceof Errno) break
      throw error
    }
    total += count
    if (count === 0 || iovecs.left === 0) break
    // A pipe or a terminal gives what has come, without waiting for more.
    if (position === null && open.file.stat().filetype !== FILETYPE.regular) break
  }
  return total
}

function readStream(open: OpenFile, buffer: Uint8Array, iovecs: Iovecs): number {
  const wait = (open.flags & FDFLAG.nonblock) === 0
  const input = open.unread ?? buffer.subarray(0, open.file.read(buffer, null, wait))
  const taken = input.subarray(0, buffer.length)
  try {
    iovecs.scatter(taken)
  } catch (error) {
    // A stream cannot be read again, so its bytes outlive a bad pointer.
    open.unread = input.slice()
    throw error
  }
  open.unread = taken.length < input.length ? input.subarray(taken.length) : undefined
  return taken.length
}

/** Writes at `position`, or where the host is if that is null. The count is short only if the rest cannot be written. */
export function write(context: Context, open: OpenFile, iovecs: Iovecs, position: number | null): number {
  let total = 0
  try {
    while (iovecs.left > 0) {
      const buffer = context.buffer(iovecs.left)
      iovecs.gather(buffer)
      for (let done = 0; done < buffer.length; ) {
        const count = open.file.write(buffer.subarray(done), position === null ? null : position + total)
        done += count
        total += count
      }
    }
  } catch (error) {
    // WASI cannot catch a signal, and a program that ignores the error would write for ever.
    if (isErrno(error, 'EPIPE')) throw killedBy(SIGPIPE)
    if (total === 0 || !(error instanceof Errno)) throw error
  }
  return total
}
