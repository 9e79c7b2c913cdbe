import type { Memory } from '@mem/allocator'
import { describe, refuseArgument } from './errors.ts'
import type { MemoryManagementUnit } from './mmu.ts'

/**
 * `machine.memory`. The MMU sees the whole of each access before any byte moves, so one that is refused changes
 * nothing. The methods are written out so that each has call sites of its own, which V8 then inlines.
 */
export function virtualMemory(mmu: MemoryManagementUnit, byteLength: number): Memory {
  return {
    byteLength,
    getInt8: (at) => mmu.permit(at, 1).getInt8(at),
    getUint8: (at) => mmu.permit(at, 1).getUint8(at),
    getInt16: (at, little) => mmu.permit(at, 2).getInt16(at, little),
    getUint16: (at, little) => mmu.permit(at, 2).getUint16(at, little),
    getInt32: (at, little) => mmu.permit(at, 4).getInt32(at, little),
    getUint32: (at, little) => mmu.permit(at, 4).getUint32(at, little),
    getFloat32: (at, little) => mmu.permit(at, 4).getFloat32(at, little),
    getFloat64: (at, little) => mmu.permit(at, 8).getFloat64(at, little),
    getBigInt64: (at, little) => mmu.permit(at, 8).getBigInt64(at, little),
    getBigUint64: (at, little) => mmu.permit(at, 8).getBigUint64(at, little),
    setInt8: (at, value) => mmu.permit(at, 1).setInt8(at, value),
    setUint8: (at, value) => mmu.permit(at, 1).setUint8(at, value),
    setInt16: (at, value, little) => mmu.permit(at, 2).setInt16(at, value, little),
    setUint16: (at, value, little) => mmu.permit(at, 2).setUint16(at, value, little),
    setInt32: (at, value, little) => mmu.permit(at, 4).setInt32(at, value, little),
    setUint32: (at, value, little) => mmu.permit(at, 4).setUint32(at, value, little),
    setFloat32: (at, value, little) => mmu.permit(at, 4).setFloat32(at, value, little),
    setFloat64: (at, value, little) => mmu.permit(at, 8).setFloat64(at, value, little),
    setBigInt64: (at, value, little) => mmu.permit(at, 8).setBigInt64(at, value, little),
    setBigUint64: (at, value, little) => mmu.permit(at, 8).setBigUint64(at, value, little),
    read: (at, into) => mmu.permit(at, lengthOf(into)).read(at, into),
    write: (at, from) => mmu.permit(at, lengthOf(from)).write(at, from),
    fill: (at, value, length) => mmu.permit(at, length).fill(at, value, length),
    copy(target, source, length) {
      mmu.permit(source, length)
      mmu.permit(target, length).copy(target, source, length)
    },
  }
}

function lengthOf(bytes: Uint8Array): number {
  if (ArrayBuffer.isView(bytes)) return bytes.byteLength
  return refuseArgument(`read and write take a Uint8Array, not ${describe(bytes)}`)
}
