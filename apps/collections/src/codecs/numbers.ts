/** The types of a fixed size. */
import type { Codec } from './codec.ts'

function integers(least: number, most: number): Codec<number> {
  return {
    size: 4,
    takes: `a whole number from ${least} to ${most}`,
    encode(value, { view }) {
      if (typeof value !== 'number' || !Number.isInteger(value) || value < least || value > most) return false
      view.setInt32(0, value, true)
      return true
    },
    decode: (memory, address) => (least < 0 ? memory.getInt32(address, true) : memory.getUint32(address, true)),
  }
}

function bigIntegers(least: bigint, most: bigint): Codec<bigint> {
  return {
    size: 8,
    takes: `a bigint from ${least} to ${most}`,
    encode(value, { view }) {
      if (typeof value !== 'bigint' || value < least || value > most) return false
      view.setBigInt64(0, value, true)
      return true
    },
    decode: (memory, address) => (least < 0n ? memory.getBigInt64(address, true) : memory.getBigUint64(address, true)),
  }
}

export const integerCodecs = {
  int8: integers(-(2 ** 7), 2 ** 7 - 1),
  uint8: integers(0, 2 ** 8 - 1),
  int16: integers(-(2 ** 15), 2 ** 15 - 1),
  uint16: integers(0, 2 ** 16 - 1),
  int32: integers(-(2 ** 31), 2 ** 31 - 1),
  uint32: integers(0, 2 ** 32 - 1),
  int64: bigIntegers(-(2n ** 63n), 2n ** 63n - 1n),
  uint64: bigIntegers(0n, 2n ** 64n - 1n),
}

export const float32: Codec<number> = {
  size: 4,
  takes: 'a number',
  encode(value, { view }) {
    if (typeof value !== 'number') return false
    view.setFloat32(0, value, true)
    return true
  },
  decode: (memory, address) => memory.getFloat32(address, true),
}

export const float64: Codec<number> = {
  size: 8,
  takes: 'a number',
  encode(value, { view }) {
    if (typeof value !== 'number') return false
    view.setFloat64(0, value, true)
    return true
  },
  decode: (memory, address) => memory.getFloat64(address, true),
}

/** As in a `Map`, -0 is 0, and every NaN is the same key. */
export const numberKey: Codec<number> = {
  ...float64,
  encode(value, { view }) {
    if (typeof value !== 'number') return false
    if (Number.isNaN(value)) view.setBigInt64(0, 0x7ff8n << 48n, true)
    else view.setFloat64(0, value === 0 ? 0 : value, true)
    return true
  },
}

/** The value of a set's entry. */
export const nothing: Codec<undefined> = { size: 0, takes: 'nothing', encode: () => true, decode: () => undefined }
