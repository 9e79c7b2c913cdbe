import type { Memory } from '@mem/allocator'

/** Beyond these, a read or a write is short. The count of bytes must fit a signed 32-bit result. */
const MOST_IOVECS = 1024
const MOST_BYTES = 2 ** 31 - 4096

const IOVEC_SIZE = 8

/** The ranges of the program's memory that one read fills or one write drains, taken in order. */
export class Iovecs {
  /** The bytes not yet moved. */
  left = 0
  private readonly ranges: { address: number; length: number }[] = []
  private index = 0

  constructor(
    private readonly memory: Memory,
    address: number,
    count: number,
  ) {
    for (let index = 0; index < count && this.ranges.length < MOST_IOVECS; index++) {
      const iovec = address + index * IOVEC_SIZE
      const length = Math.min(memory.getUint32(iovec + 4, true), MOST_BYTES - this.left)
      if (length > 0) this.ranges.push({ address: memory.getUint32(iovec, true), length })
      this.left += length
    }
  }

  /** Fills `into` with the next bytes. */
  gather(into: Uint8Array): void {
    this.move(into, 'read')
  }

  /** Stores `from` as the next bytes. */
  scatter(from: Uint8Array): void {
    this.move(from, 'write')
  }

  private move(bytes: Uint8Array, direction: 'read' | 'write'): void {
    for (let done = 0; done < bytes.length; ) {
      const range = this.ranges[this.index]
      const length = Math.min(range.length, bytes.length - done)
      this.memory[direction](range.address, bytes.subarray(done, done + length))
      range.address += length
      range.length -= length
      if (range.length === 0) this.index++
      done += length
    }
    this.left -= bytes.length
  }
}
