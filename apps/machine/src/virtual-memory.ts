import type { Memory } from '@mem/allocator'
import { describe, refuseArgument } from './errors.ts'
import type { MemoryManagementUnit } from './mmu.ts'

/**
 * `machine.memory`. The MMU sees the whole of each access before any byte moves, so one that is refused changes
 * nothing. The methods are written out so that each has call sites of its own, which V8 then inlines.
 */
export class VirtualMemory implements Memory {
  constructor(
    private readonly mmu: MemoryManagementUnit,
    readonly byteLength: number,
  ) {}

  getInt8(address: number): number {
    return this.mmu.permit(address, 1).getInt8(address)
  }

  getUint8(address: number): number {
    return this.mmu.permit(address, 1).getUint8(address)
  }

  getInt16(address: number, littleEndian?: boolean): number {
    return this.mmu.permit(address, 2).getInt16(address, littleEndian)
  }

  getUint16(address: number, littleEndian?: boolean): number {
    return this.mmu.permit(address, 2).getUint16(address, littleEndian)
  }

  getInt32(address: number, littleEndian?: boolean): number {
    return this.mmu.permit(address, 4).getInt32(address, littleEndian)
  }

  getUint32(address: number, littleEndian?: boolean): number {
    return this.mmu.permit(address, 4).getUint32(address, littleEndian)
  }

  getFloat32(address: number, littleEndian?: boolean): number {
    return this.mmu.permit(address, 4).getFloat32(address, littleEndian)
  }

  getFloat64(address: number, littleEndian?: boolean): number {
    return this.mmu.permit(address, 8).getFloat64(address, littleEndian)
  }

  getBigInt64(address: number, littleEndian?: boolean): bigint {
    return this.mmu.permit(address, 8).getBigInt64(address, littleEndian)
  }

  getBigUint64(address: number, littleEndian?: boolean): bigint {
    return this.mmu.permit(address, 8).getBigUint64(address, littleEndian)
  }

  setInt8(address: number, value: number): void {
    this.mmu.permit(address, 1).setInt8(address, value)
  }

  setUint8(address: number, value: number): void {
    this.mmu.permit(address, 1).setUint8(address, value)
  }

  setInt16(address: number, value: number, littleEndian?: boolean): void {
    this.mmu.permit(address, 2).setInt16(address, value, littleEndian)
  }

  setUint16(address: number, value: number, littleEndian?: boolean): void {
    this.mmu.permit(address, 2).setUint16(address, value, littleEndian)
  }

  setInt32(address: number, value: number, littleEndian?: boolean): void {
    this.mmu.permit(address, 4).setInt32(address, value, littleEndian)
  }

  setUint32(address: number, value: number, littleEndian?: boolean): void {
    this.mmu.permit(address, 4).setUint32(address, value, littleEndian)
  }

  setFloat32(address: number, value: number, littleEndian?: boolean): void {
    this.mmu.permit(address, 4).setFloat32(address, value, littleEndian)
  }

  setFloat64(address: number, value: number, littleEndian?: boolean): void {
    this.mmu.permit(address, 8).setFloat64(address, value, littleEndian)
  }

  setBigInt64(address: number, value: bigint, littleEndian?: boolean): void {
    this.mmu.permit(address, 8).setBigInt64(address, value, littleEndian)
  }

  setBigUint64(address: number, value: bigint, littleEndian?: boolean): void {
    this.mmu.permit(address, 8).setBigUint64(address, value, littleEndian)
  }

  read(address: number, into: Uint8Array): void {
    this.mmu.permit(address, lengthOf(into)).read(address, into)
  }

  write(address: number, from: Uint8Array): void {
    this.mmu.permit(address, lengthOf(from)).write(address, from)
  }

  fill(address: number, value: number, length: number): void {
    this.mmu.permit(address, length).fill(address, value, length)
  }

  copy(target: number, source: number, length: number): void {
    this.mmu.permit(source, length)
    this.mmu.permit(target, length).copy(target, source, length)
  }
}

function lengthOf(bytes: Uint8Array): number {
  if (ArrayBuffer.isView(bytes)) return bytes.byteLength
  return refuseArgument(`read and write take a Uint8Array, not ${describe(bytes)}`)
}
