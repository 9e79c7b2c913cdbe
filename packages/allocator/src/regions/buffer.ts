import { alignUp } from '../align.ts'
import { FlatMemory, type Memory } from '../memory.ts'
import type { Region } from '../region.ts'

/** A page of wasm. */
const GROWTH_STEP = 65536

/** The most that a buffer can ever hold. */
export function capacityOf(buffer: ArrayBufferLike): number {
  return buffer.maxByteLength ?? buffer.byteLength
}

/** Part of a buffer. A resizable or growable one is made larger as the heap needs it. */
export class BufferRegion implements Region {
  readonly memory: FlatMemory
  readonly pageSize = 1

  constructor(
    private readonly buffer: ArrayBufferLike,
    readonly start: number,
    readonly end: number,
    private readonly onGrow?: (memory: Memory) => void,
  ) {
    // Made with no length, the views follow the buffer as it grows.
    this.memory = new FlatMemory(buffer)
  }

  acquire(address: number, bytes: number): boolean {
    const needed = address + bytes
    if (needed > this.end) return false
    if (needed <= this.buffer.byteLength) return true
    const size = alignUp(needed, GROWTH_STEP)
    // The buffer of a wasm memory grows only by whole pages, even where that takes it past the region's end.
    return (size > this.end && this.grow(this.end)) || this.grow(size)
  }

  private grow(size: number): boolean {
    const buffer = this.buffer
    try {
      if ('resize' in buffer) buffer.resize(size)
      else buffer.grow(size)
    } catch (error) {
      if (!(error instanceof RangeError)) throw error
      // Out of memory, unless another worker has just grown it further.
      if (buffer.byteLength < size) return false
    }
    this.onGrow?.(this.memory)
    return true
  }
}
