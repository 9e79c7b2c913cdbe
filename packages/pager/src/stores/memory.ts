import { checkOptions, checkWhole } from '../arguments.ts'
import type { SwapStore } from '../store.ts'
import { checkTransfer } from './transfer.ts'

const CHUNK = 64 * 1024

/** A store in RAM, for tests and where there is no disk. It takes memory only as it is written. */
export function memorySwap(options: { size: number }): SwapStore {
  checkOptions('memorySwap', options, { size: 'number' })
  const { size } = options
  checkWhole('memorySwap', 'size', size, 0)
  const chunks = new Map<number, Uint8Array>()
  let closed = false

  /** Calls `move` with each chunk that the transfer touches, the place in it, and that part of `bytes`. */
  function transfer(position: number, bytes: Uint8Array, move: (index: number, at: number, part: Uint8Array) => void) {
    checkTransfer(closed, size, position, bytes)
    for (let done = 0; done < bytes.length; ) {
      const at = (position + done) % CHUNK
      const part = bytes.subarray(done, done + CHUNK - at)
      move(Math.floor((position + done) / CHUNK), at, part)
      done += part.length
    }
    return bytes.length
  }

  function readPart(index: number, at: number, part: Uint8Array): void {
    const chunk = chunks.get(index)
    if (chunk === undefined) part.fill(0)
    else part.set(chunk.subarray(at, at + part.length))
  }

  function writePart(index: number, at: number, part: Uint8Array): void {
    const chunk = chunks.get(index) ?? new Uint8Array(Math.min(CHUNK, size - index * CHUNK))
    chunks.set(index, chunk)
    chunk.set(part, at)
  }

  return {
    size,
    read: (position, into) => transfer(position, into, readPart),
    write: (position, from) => transfer(position, from, writePart),
    close() {
      closed = true
      chunks.clear()
    },
  }
}
