/**
 * What replay writes in a block: a window on one long random sequence, starting where the block's seed says.
 * No byte of it is 0, so a page that comes back blank is wrong throughout; its period is prime, so one that comes
 * back at another offset, or to another block, is wrong too.
 */
import type { Memory } from '@mem/allocator'
import { mix } from '../traces/id-table.ts'

const PERIOD = 65_521
/** Blocks are written and read in pieces of at most this many bytes. */
const PIECE = 16_384

const sequence = /* @__PURE__ */ makeSequence()
const scratch = /* @__PURE__ */ new Uint8Array(PIECE)

/** One period and a piece more, so that no piece wraps round. */
function makeSequence(): Uint8Array {
  const bytes = new Uint8Array(PERIOD + PIECE)
  for (let index = 0; index < bytes.length; index++) bytes[index] = 1 + ((mix(index % PERIOD) >>> 0) % 255)
  return bytes
}

/** A seed for the block that op `position` of a thread allocates. */
export function seedOf(thread: number, position: number): number {
  return (mix(mix(thread + 1) ^ position) >>> 0) % PERIOD
}

/** Writes bytes `from` up to `to` of a block. */
export function fill(memory: Memory, pointer: number, seed: number, from: number, to: number): void {
  for (let offset = from; offset < to; offset += PIECE) {
    const start = (seed + offset) % PERIOD
    memory.write(pointer + offset, sequence.subarray(start, start + Math.min(PIECE, to - offset)))
  }
}

/** How many of a block's first `size` bytes are not what `fill` wrote. */
export function countWrong(memory: Memory, pointer: number, seed: number, size: number): number {
  let wrong = 0
  for (let offset = 0; offset < size; offset += PIECE) {
    const start = (seed + offset) % PERIOD
    const length = Math.min(PIECE, size - offset)
    memory.read(pointer + offset, scratch.subarray(0, length))
    for (let index = 0; index < length; index++) if (scratch[index] !== sequence[start + index]) wrong++
  }
  return wrong
}
