/**
 * Saves the state of a graph of objects, and puts it back in place, as an emulator saves a game. It lets the viewer
 * rewind any scheme without knowing how that scheme keeps its books.
 *
 * It sees fields, arrays, maps, sets and the buffers behind typed arrays. It cannot see a closure's variables or
 * `#private` fields, so whoever restores must check what follows.
 */

/** Buffers are saved in chunks of this many bytes, and one that has not changed is shared with the last snapshot. */
const CHUNK = 2048

export type Restore = () => void

export class Snapshots {
  private readonly lastChunks = new WeakMap<ArrayBufferLike, Uint8Array[]>()

  /** What is `opaque` is neither saved nor looked into. */
  constructor(private readonly opaque: unknown[]) {}

  take(root: object): Restore {
    const reached = new Set<unknown>([root])
    const steps: Restore[] = []
    const reach = (value: unknown): void => {
      if (typeof value === 'object' && value !== null && !this.opaque.includes(value)) reached.add(value)
    }
    // A set's iterator goes on to what is added meanwhile.
    for (const value of reached) {
      if (ArrayBuffer.isView(value)) reach(value.buffer)
      else steps.push(value instanceof ArrayBuffer ? this.saveBuffer(value) : saveObject(value as object, reach))
    }
    return () => {
      for (const step of steps) step()
    }
  }

  private saveBuffer(buffer: ArrayBuffer): Restore {
    const bytes = new Uint8Array(buffer)
    const last = this.lastChunks.get(buffer)
    const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, index) => {
      const chunk = bytes.subarray(index * CHUNK, (index + 1) * CHUNK)
      const known = last?.[index] ?? ZEROS
      return sameBytes(known, chunk) ? known : chunk.slice()
    })
    this.lastChunks.set(buffer, chunks)
    return () => {
      for (let index = 0; index < chunks.length; index++) bytes.set(chunks[index], index * CHUNK)
    }
  }
}

const ZEROS = new Uint8Array(CHUNK)

function saveObject(object: object, reach: (value: unknown) => void): Restore {
  if (Array.isArray(object)) {
    const items = object.slice()
    items.forEach(reach)
    return () => {
      object.length = items.length
      for (let index = 0; index < items.length; index++) object[index] = items[index]
    }
  }
  if (object instanceof Map || object instanceof Set) {
    const [keys, values] = [[...object.keys()], [...object.values()]]
    keys.forEach(reach)
    values.forEach(reach)
    return () => {
      object.clear()
      for (let index = 0; index < keys.length; index++) {
        if (object instanceof Map) object.set(keys[index], values[index])
        else object.add(keys[index])
      }
    }
  }
  const fields = { ...object }
  Object.values(fields).forEach(reach)
  if (Object.isFrozen(object)) return () => {}
  return () => {
    for (const name of Object.keys(object)) if (!(name in fields)) Reflect.deleteProperty(object, name)
    Object.assign(object, fields)
  }
}

/** A word at a time, which is several times faster than by bytes. */
function sameBytes(first: Uint8Array, second: Uint8Array): boolean {
  if (first.length !== second.length) return false
  const words = first.length >> 2
  const firstWords = new Int32Array(first.buffer, first.byteOffset, words)
  const secondWords = new Int32Array(second.buffer, second.byteOffset, words)
  for (let word = 0; word < words; word++) if (firstWords[word] !== secondWords[word]) return false
  for (let byte = 4 * words; byte < first.length; byte++) if (first[byte] !== second[byte]) return false
  return true
}
