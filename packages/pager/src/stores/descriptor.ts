import { closeSync, readSync, writeSync } from 'node:fs'
import type { SwapStore } from '../store.ts'
import { checkTransfer } from './transfer.ts'

/** Node counts the bytes of one call in 31 bits. The pager goes on after a short count. */
const LONGEST_CALL = 2 ** 30

/** The first `size` bytes of an open file. Closing the store closes the file. */
export function descriptorStore(
  descriptor: number,
  size: number,
  afterClose?: () => void,
): SwapStore & { size: number } {
  let closed = false
  const store = {
    size,
    read(position: number, into: Uint8Array): number {
      checkTransfer(closed, store.size, position, into)
      return readSync(descriptor, into, 0, Math.min(into.length, LONGEST_CALL), position)
    },
    write(position: number, from: Uint8Array): number {
      checkTransfer(closed, store.size, position, from)
      return writeSync(descriptor, from, 0, Math.min(from.length, LONGEST_CALL), position)
    },
    close(): void {
      if (closed) return
      closed = true
      try {
        closeSync(descriptor)
      } finally {
        afterClose?.()
      }
    },
  }
  return store
}
