/** Checks of the arguments that every kind of heap takes. `call` names the caller in the message. */
import { HeapError, hex, show } from './errors.ts'

export function checkSize(call: string, bytes: number): void {
  if (Number.isInteger(bytes) && bytes >= 0) return
  throw new HeapError('INVALID_SIZE', `${call}: a size must be a whole number, 0 or more, not ${show(bytes)}`)
}

export function isAlignment(alignment: number): boolean {
  if (!Number.isInteger(alignment) || alignment <= 0) return false
  return alignment < 2 ** 31 ? (alignment & (alignment - 1)) === 0 : 2 ** Math.round(Math.log2(alignment)) === alignment
}

export function checkAlignment(call: string, alignment: number): void {
  if (isAlignment(alignment)) return
  throw new HeapError('INVALID_ALIGNMENT', `${call}: an alignment must be a power of two, not ${show(alignment)}`)
}

export function isPointer(pointer: unknown): pointer is number {
  return typeof pointer === 'number' && pointer >>> 0 === pointer
}

/** The error for a value that does not start a live block. */
export function invalidPointer(call: string, pointer: unknown): HeapError {
  const cause = isPointer(pointer)
    ? `${hex(pointer)} is not the start of a live block: it was freed already, points inside a block, or is not from this heap`
    : `a pointer must be an unsigned 32-bit integer, not ${show(pointer)}`
  return new HeapError('INVALID_POINTER', `${call}: ${cause}`)
}

/** Whether `bytes` is a whole number from 0 to `most`, which is one less than a power of two. */
export function isSize(bytes: number, most: number): boolean {
  return typeof bytes === 'number' && (bytes & most) === bytes
}

/** Whether `pointer` is a pointer and a multiple of `alignment`, a power of two. */
export function isMultiple(pointer: number, alignment: number): boolean {
  return typeof pointer === 'number' && (pointer & -alignment) >>> 0 === pointer
}
