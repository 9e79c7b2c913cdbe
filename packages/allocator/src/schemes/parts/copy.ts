/** Moves the bytes of a block, for the schemes whose `realloc` has a path of its own. */
import { FlatMemory, type Memory } from '../../memory.ts'
import type { Region } from '../../region.ts'
import { isPaged } from './pages.ts'

/** Up to this many bytes, a loop is quicker than the call into the engine that `Memory.copy` makes. */
const MOST_LOOPED_BYTES = 256

const NO_WORDS = new Int32Array(0)

/** A copier, if the region's memory is a plain buffer, which cannot fail. */
export function copierOf(region: Region): Copier | undefined {
  return !isPaged(region) && region.memory instanceof FlatMemory ? new Copier(region) : undefined
}

export class Copier {
  private memory: Memory | undefined = undefined
  /** A view of `memory`, since a typed array is twice as quick as a `DataView`. It is empty if there can be none. */
  private words: Int32Array = NO_WORDS

  constructor(private readonly region: Region) {}

  /** For two blocks whose pointers and sizes are multiples of 8. It may round `bytes` up to one. */
  copy(target: number, source: number, bytes: number): void {
    const { memory } = this.region
    if (memory !== this.memory) this.follow(memory)
    const words = this.words
    if (bytes > MOST_LOOPED_BYTES || words === NO_WORDS) {
      memory.copy(target, source, (bytes + 7) & -8)
      return
    }
    const to = target >>> 2
    const from = source >>> 2
    for (let word = 0; word << 2 < bytes; word = (word + 2) & 255) {
      words[to + word] = words[from + word]
      words[to + word + 1] = words[from + word + 1]
    }
  }

  /** A subclass may want to see each write, and a view of a buffer that can be resized is slow. */
  private follow(memory: Memory): void {
    const { buffer, byteOffset, byteLength } = memory as FlatMemory
    const isPlain = memory.constructor === FlatMemory && byteOffset % 4 === 0 && !(buffer.maxByteLength > byteLength)
    this.memory = memory
    this.words = isPlain ? new Int32Array(buffer, byteOffset, Math.floor(byteLength / 4)) : NO_WORDS
  }
}
