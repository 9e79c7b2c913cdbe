/** Allocates blocks that are filled with bytes of their own, and checks those before a block is freed. */
import { NULL } from '@mem/allocator'
import type { ScenarioHeap } from './machine.ts'

export interface Filled {
  readonly pointer: number
  readonly bytes: number
  /** Chooses the block's pattern. */
  readonly tag: number
}

const WORD = Float64Array.BYTES_PER_ELEMENT
const CHUNK = 32768
/** A chunk is a window on the noise, at one of this many words. A prime, so that neighbours differ. */
const SHIFTS = 1021

/** Noise in bytes from 1 to 126. No word of it is zero or NaN, so chunks can be compared as doubles, which is fast. */
function makeNoise(): Uint8Array {
  let state = 1
  return new Uint8Array(CHUNK + SHIFTS * WORD).map(() => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0
    return 1 + ((state >>> 16) % 126)
  })
}

export class Filler {
  private readonly noise = makeNoise()
  private readonly noiseWords = new Float64Array(this.noise.buffer)
  private readonly scratch = new Uint8Array(CHUNK)
  private readonly scratchWords = new Float64Array(this.scratch.buffer)
  private tags = 0

  constructor(private readonly heap: ScenarioHeap) {}

  /** A filled block, or undefined for `NULL`. */
  allocate(bytes: number): Filled | undefined {
    const pointer = this.heap.malloc(bytes)
    if (pointer === NULL) return undefined
    const block = { pointer, bytes, tag: this.tags++ }
    const { memory } = this.heap
    if (bytes === 1) memory.setUint8(pointer, this.noise[shiftOf(block, 0)])
    else {
      for (let offset = 0; offset < bytes; offset += CHUNK) {
        const shift = shiftOf(block, offset)
        memory.write(pointer + offset, this.noise.subarray(shift, shift + Math.min(CHUNK, bytes - offset)))
      }
    }
    return block
  }

  /** `allocate`, for a request that the scenario cannot do without. */
  demand(bytes: number): Filled {
    const block = this.allocate(bytes)
    if (block === undefined) throw new Error(`a request for ${bytes} bytes gave NULL`)
    return block
  }

  /** Allocates until `NULL`, or until there are `most` blocks. */
  exhaust(bytes: number, most = Number.POSITIVE_INFINITY): Filled[] {
    const blocks: Filled[] = []
    while (blocks.length < most) {
      const block = this.allocate(bytes)
      if (block === undefined) break
      blocks.push(block)
    }
    return blocks
  }

  /** Throws unless every byte is as it was filled. */
  verify(block: Filled): void {
    for (let offset = 0; offset < block.bytes; offset += CHUNK) {
      if (!this.matches(block.pointer + offset, Math.min(CHUNK, block.bytes - offset), shiftOf(block, offset))) {
        throw new Error(`the block of ${block.bytes} bytes at 0x${block.pointer.toString(16)} is damaged`)
      }
    }
  }

  free(block: Filled): void {
    this.verify(block)
    this.heap.free(block.pointer)
  }

  freeAll(blocks: Filled[]): void {
    for (const block of blocks) this.free(block)
  }

  /** Allocates a block and frees it again. False for `NULL`. */
  cycle(bytes: number): boolean {
    const block = this.allocate(bytes)
    if (block) this.free(block)
    return block !== undefined
  }

  private matches(address: number, length: number, shift: number): boolean {
    const { noise, noiseWords, scratch, scratchWords } = this
    if (length === 1) return this.heap.memory.getUint8(address) === noise[shift]
    this.heap.memory.read(address, scratch.subarray(0, length))
    const words = (length / WORD) | 0
    const first = (shift / WORD) | 0
    for (let word = 0; word < words; word++) if (scratchWords[word] !== noiseWords[first + word]) return false
    for (let byte = words * WORD; byte < length; byte++) if (scratch[byte] !== noise[shift + byte]) return false
    return true
  }
}

function shiftOf(block: Filled, offset: number): number {
  return ((block.tag + (offset / CHUNK) * 37) % SHIFTS) * WORD
}
