/** C strings: UTF-8, and a zero byte. */
import { checkSize, invalidPointer, isPointer } from '../arguments.ts'
import { HeapError, hex, show } from '../errors.ts'
import { type Heap, NULL } from '../heap.ts'
import { filled } from './owned.ts'

const UNENCODABLE = /[\0\p{Surrogate}]/u

/** A new block that holds `text`, or `NULL`. Text that would not read back the same is refused. */
export function allocString(heap: Heap, text: string): number {
  if (typeof text !== 'string') throw new HeapError('INVALID_ARGUMENT', `allocString: ${show(text)} is not a string`)
  const bad = text.search(UNENCODABLE)
  if (bad >= 0) {
    const what = text[bad] === '\0' ? 'a NUL, which would end it' : 'a lone surrogate, which UTF-8 cannot hold'
    throw new HeapError('INVALID_ARGUMENT', `allocString: at index ${bad} the text has ${what}`)
  }
  const bytes = new TextEncoder().encode(`${text}\0`)
  const pointer = heap.malloc(bytes.length)
  return pointer === NULL ? NULL : filled(heap, pointer, () => heap.memory.write(pointer, bytes))
}

/** The text at any address: `bytes` of it, or all up to a zero byte. Bytes that are not UTF-8 read as U+FFFD. */
export function readString(heap: Pick<Heap, 'memory'>, pointer: number, bytes?: number): string {
  if (!isPointer(pointer)) throw invalidPointer('readString', pointer)
  if (pointer === NULL) throw new HeapError('INVALID_POINTER', 'readString: the pointer is NULL')
  const { memory } = heap
  let length = bytes ?? 0
  checkSize('readString', length)
  for (; bytes === undefined; length++) {
    if (pointer + length >= memory.byteLength) {
      throw new HeapError('INVALID_POINTER', `readString: no zero byte follows ${hex(pointer)}`)
    }
    if (memory.getUint8(pointer + length) === 0) break
  }
  // A copy, since browsers refuse to decode shared memory.
  const copy = new Uint8Array(length)
  memory.read(pointer, copy)
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(copy)
}
