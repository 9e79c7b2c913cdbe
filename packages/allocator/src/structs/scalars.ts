/**
 * The numbers that a struct can hold. Each is little-endian, and aligned to its size. The accessors are written out
 * so that each has call sites of its own, which V8 then inlines.
 */
import type { Memory } from '../memory.ts'

/** What a struct needs of a memory. A plain `DataView` has it too. */
export type StructMemory = Omit<Memory, 'read' | 'write' | 'fill' | 'copy'>

export interface Scalar<T = number | bigint> {
  readonly size: number
  /** What `holds` accepts, in words. */
  readonly range: string
  holds(value: unknown): boolean
  get(memory: StructMemory, address: number): T
  set(memory: StructMemory, address: number, value: T): void
}

const uint32: Scalar<number> = {
  size: 4,
  range: 'a whole number from 0 to 2^32 - 1',
  holds: (value) => typeof value === 'number' && value >>> 0 === value,
  get: (memory, address) => memory.getUint32(address, true),
  set: (memory, address, value) => memory.setUint32(address, value, true),
}

export const scalars = {
  int8: {
    size: 1,
    range: 'a whole number from -128 to 127',
    holds: (value) => typeof value === 'number' && (value << 24) >> 24 === value,
    get: (memory, address) => memory.getInt8(address),
    set: (memory, address, value) => memory.setInt8(address, value),
  } as Scalar<number>,
  uint8: {
    size: 1,
    range: 'a whole number from 0 to 255',
    holds: (value) => typeof value === 'number' && (value & 0xff) === value,
    get: (memory, address) => memory.getUint8(address),
    set: (memory, address, value) => memory.setUint8(address, value),
  } as Scalar<number>,
  int16: {
    size: 2,
    range: 'a whole number from -32768 to 32767',
    holds: (value) => typeof value === 'number' && (value << 16) >> 16 === value,
    get: (memory, address) => memory.getInt16(address, true),
    set: (memory, address, value) => memory.setInt16(address, value, true),
  } as Scalar<number>,
  uint16: {
    size: 2,
    range: 'a whole number from 0 to 65535',
    holds: (value) => typeof value === 'number' && (value & 0xffff) === value,
    get: (memory, address) => memory.getUint16(address, true),
    set: (memory, address, value) => memory.setUint16(address, value, true),
  } as Scalar<number>,
  int32: {
    size: 4,
    range: 'a whole number from -2^31 to 2^31 - 1',
    holds: (value) => typeof value === 'number' && (value | 0) === value,
    get: (memory, address) => memory.getInt32(address, true),
    set: (memory, address, value) => memory.setInt32(address, value, true),
  } as Scalar<number>,
  uint32,
  int64: {
    size: 8,
    range: 'a bigint from -2^63 to 2^63 - 1',
    holds: (value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value,
    get: (memory, address) => memory.getBigInt64(address, true),
    set: (memory, address, value) => memory.setBigInt64(address, value, true),
  } as Scalar<bigint>,
  uint64: {
    size: 8,
    range: 'a bigint from 0 to 2^64 - 1',
    holds: (value) => typeof value === 'bigint' && BigInt.asUintN(64, value) === value,
    get: (memory, address) => memory.getBigUint64(address, true),
    set: (memory, address, value) => memory.setBigUint64(address, value, true),
  } as Scalar<bigint>,
  float32: {
    size: 4,
    range: 'a number',
    holds: (value) => typeof value === 'number',
    get: (memory, address) => memory.getFloat32(address, true),
    set: (memory, address, value) => memory.setFloat32(address, value, true),
  } as Scalar<number>,
  float64: {
    size: 8,
    range: 'a number',
    holds: (value) => typeof value === 'number',
    get: (memory, address) => memory.getFloat64(address, true),
    set: (memory, address, value) => memory.setFloat64(address, value, true),
  } as Scalar<number>,
  pointer: uint32,
}
