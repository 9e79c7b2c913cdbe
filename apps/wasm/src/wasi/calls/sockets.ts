/** Preview 1 cannot make a socket, and a program is given none, so no descriptor is one. */
import { Errno } from '../abi.ts'
import type { Context } from '../context.ts'

function notSocket(context: Context, fd: number): void {
  context.descriptors.get(fd)
  throw new Errno('ENOTSOCK')
}

export { notSocket as sock_accept, notSocket as sock_recv, notSocket as sock_send, notSocket as sock_shutdown }
