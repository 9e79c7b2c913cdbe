/** Moves the bytes of a block, for the schemes whose `realloc` has a path of its own. */
import { FlatMemory, type Memory } from '../../memory.ts'
import type { Region } from '../../region.ts'
import { BufferRegion } from '../../regions/buffer.ts'
import { isPaged } from './pages.ts'

/** Up to this many bytes, a loop is quicker than the call into the engine that `Memory.copy` makes. */
const MOST_LOOPED_BYTES = 256

/** For two blocks whose pointers and sizes are multiples of 8. It may round `bytes` up to one. */
export type Copier = (target: number, source: number, bytes: number) => void

/** A copier, if the region's memory is a plain buffer, which cannot fail. */
export function copierOf(region: Region): Copier | undefined {
  if (isPaged(region) || !(region.memory instanceof FlatMemory)) return undefined
  let { memory } = region as { memory: Memory }
  let copy = copierIn(memory)
  if (region instanceof BufferRegion) return copy
  return (target, source, bytes) => {
    if (region.memory !== memory) {
      memory = region.memory
      copy = copierIn(memory)
    }
    copy(target, source, bytes)
  }
}

/** A subclass may want to see each write, and a view of a buffer that can be resized is slow. */
function copierIn(memory: Memory): Copier {
  const { buffer, byteOffset, byteLength } = memory as FlatMemory
  const isPlain = memory.constructor === FlatMemory && byteOffset % 4 === 0 && !(buffer.maxByteLength > byteLength)
  if (isPlain) return wordCopier(new Int32Array(buffer, byteOffset, Math.floor(byteLength / 4)))
  return (target, source, bytes) => memory.copy(target, source, (bytes + 7) & -8)
}

/** A typed array is twice as quick as a `DataView`, and more so as a parameter, which V8 can take for a constant. */
function wordCopier(words: Int32Array): Copier {
  return (target, source, bytes) => {
    const to = target >>> 2
    const from = source >>> 2
    if (bytes > MOST_LOOPED_BYTES) {
      words.copyWithin(to, from, from + ((bytes + 3) >>> 2))
      return
    }
    let word = 0
    for (; (word << 2) + 8 < bytes; word = (word + 4) & 255) {
      words[to + word] = words[from + word]
      words[to + word + 1] = words[from + word + 1]
      words[to + word + 2] = words[from + word + 2]
      words[to + word + 3] = words[from + word + 3]
    }
    if (word << 2 < bytes) {
      words[to + word] = words[from + word]
      words[to + word + 1] = words[from + word + 1]
    }
  }
}
