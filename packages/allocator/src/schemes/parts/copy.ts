/** Moves the bytes of a block, for the schemes whose `realloc` has a path of its own. */
import { FlatMemory } from '../../memory.ts'
import type { Region } from '../../region.ts'
import { BufferRegion, capacityOf } from '../../regions/buffer.ts'
import { isPaged } from './pages.ts'

/** Up to this many bytes, a loop is quicker than the call into the engine that `Memory.copy` makes. */
const MOST_LOOPED_BYTES = 256

/** For two blocks whose pointers and sizes are multiples of 8. It may round `bytes` up to one. */
export type Copier = (target: number, source: number, bytes: number) => void

/** A copier, if the region's memory is a plain buffer, which cannot fail. */
export function copierOf(region: Region): Copier | undefined {
  const { memory } = region
  if (isPaged(region) || !(memory instanceof FlatMemory)) return undefined
  // Another region may replace its memory, and a view of a buffer that can be resized is slow.
  if (region instanceof BufferRegion && capacityOf(memory.buffer) === memory.byteLength) {
    return wordCopier(new Int32Array(memory.buffer, 0, memory.byteLength / 4))
  }
  return (target, source, bytes) => region.memory.copy(target, source, (bytes + 7) & -8)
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
    for (let word = 0; word << 2 < bytes; word = (word + 2) & 255) {
      words[to + word] = words[from + word]
      words[to + word + 1] = words[from + word + 1]
    }
  }
}
