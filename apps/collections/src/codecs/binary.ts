/** Bytes, and structs. */
import { FlatMemory, type Struct, type StructValue } from '@mem/allocator'
import { CollectionError } from '../errors.ts'
import { MAX_LENGTH, VARIABLE } from '../field.ts'
import type { Codec } from './codec.ts'

/** By tag too, since `instanceof` fails for an array from another realm. */
function isBytes(value: unknown): value is Uint8Array {
  if (value instanceof Uint8Array) return true
  return ArrayBuffer.isView(value) && Object.prototype.toString.call(value) === '[object Uint8Array]'
}

export const bytes: Codec<Uint8Array> = {
  size: VARIABLE,
  takes: 'a Uint8Array of at most 2 GiB',
  encode(value, field) {
    if (!isBytes(value) || value.length > MAX_LENGTH) return false
    field.setBytes(value)
    return true
  },
  decode(memory, address, length) {
    const copy = new Uint8Array(length)
    memory.read(address, copy)
    return copy
  },
}

export function structCodec(struct: Struct): Codec {
  // No struct lies at 0, which is `NULL`.
  const memory = new FlatMemory(new ArrayBuffer(struct.align + struct.size))
  const image = new Uint8Array(memory.buffer, struct.align)
  return {
    size: VARIABLE,
    takes: 'an object',
    encode(value, field) {
      try {
        struct.write(memory, struct.align, value as StructValue<Struct['fields']>)
      } catch (cause) {
        if (!(cause instanceof Error) || cause.name !== 'HeapError') throw cause
        throw new CollectionError('INVALID_VALUE', cause.message, { cause })
      }
      field.setBytes(image)
      return true
    },
    decode: (from, address) => struct.read(from, address),
  }
}
