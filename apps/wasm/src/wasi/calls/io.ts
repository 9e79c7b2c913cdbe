/** Reading, writing and seeking. */
import { Errno, FDFLAG, RIGHT, WHENCE } from '../abi.ts'
import type { Context } from '../context.ts'
import type { OpenFile } from '../descriptors.ts'
import { Iovecs } from '../iovecs.ts'
import { read, tell, toOffset, write } from '../transfer.ts'

const LAST_ADVICE = 5

/** Runs a read or a write, and stores its count at `result`. A bad pointer there is met before anything moves. */
function transfer(
  context: Context,
  iovs: number,
  count: number,
  result: number,
  move: (iovecs: Iovecs) => number,
): number {
  const { memory } = context
  const iovecs = new Iovecs(memory, iovs, count)
  memory.setUint32(result, memory.getUint32(result, true), true)
  const moved = move(iovecs)
  memory.setUint32(result, moved, true)
  return moved
}

function seekable(context: Context, fd: number, rights: number): OpenFile {
  const open = context.descriptors.file(fd, rights)
  tell(open)
  return open
}

export function fd_read(context: Context, fd: number, iovs: number, count: number, result: number): void {
  const open = context.descriptors.file(fd, RIGHT.read)
  const moved = transfer(context, iovs, count, result, (iovecs) => read(context, open, iovecs, open.position))
  if (open.position !== null) open.position += moved
}

export function fd_write(context: Context, fd: number, iovs: number, count: number, result: number): void {
  const open = context.descriptors.file(fd, RIGHT.write)
  const position = open.flags & FDFLAG.append ? null : open.position
  const moved = transfer(context, iovs, count, result, (iovecs) => write(context, open, iovecs, position))
  if (open.position !== null && moved > 0)
    open.position = position === null ? Number(open.file.stat().size) : position + moved
}

export function fd_pread(
  context: Context,
  fd: number,
  iovs: number,
  count: number,
  offset: bigint,
  result: number,
): void {
  const open = seekable(context, fd, RIGHT.read | RIGHT.seek)
  transfer(context, iovs, count, result, (iovecs) => read(context, open, iovecs, toOffset(offset)))
}

export function fd_pwrite(
  context: Context,
  fd: number,
  iovs: number,
  count: number,
  offset: bigint,
  result: number,
): void {
  const open = seekable(context, fd, RIGHT.write | RIGHT.seek)
  transfer(context, iovs, count, result, (iovecs) => write(context, open, iovecs, toOffset(offset)))
}

export function fd_seek(context: Context, fd: number, offset: bigint, whence: number, result: number): void {
  if (offset === 0n && whence === WHENCE.current) {
    fd_tell(context, fd, result)
    return
  }
  const open = context.descriptors.file(fd, RIGHT.seek)
  const current = BigInt(tell(open))
  if (whence > WHENCE.end) throw new Errno('EINVAL')
  const base = whence === WHENCE.set ? 0n : whence === WHENCE.current ? current : open.file.stat().size
  const position = toOffset(base + offset)
  context.memory.setBigUint64(result, BigInt(position), true)
  open.position = position
  open.unread = undefined
}

export function fd_tell(context: Context, fd: number, result: number): void {
  context.memory.setBigUint64(result, BigInt(tell(context.descriptors.file(fd, RIGHT.tell))), true)
}

/** Advice may be ignored, and is. */
export function fd_advise(context: Context, fd: number, offset: bigint, length: bigint, advice: number): void {
  seekable(context, fd, RIGHT.advise)
  if (offset < 0n || length < 0n || advice > LAST_ADVICE) throw new Errno('EINVAL')
}

/** Makes the file long enough. JavaScript has no way to reserve its blocks on the disk. */
export function fd_allocate(context: Context, fd: number, offset: bigint, length: bigint): void {
  const { file } = seekable(context, fd, RIGHT.allocate)
  if (offset < 0n || length <= 0n) throw new Errno('EINVAL')
  if (offset + length > file.stat().size) file.truncate?.(toOffset(offset + length))
}
