/** The code of a TLB lookup. Its shapes were chosen by the machine code that V8 makes of them. */
import { OP } from '../binary/opcodes.ts'
import type { Writer } from '../binary/writer.ts'
import { ABSENT, ENTRY_SHIFT, PAGE_SHIFT, PAGE_SIZE, READ_TABLE, WRITE_TABLE } from '../processor/layout.ts'

const SIGN = 1 << 31

export function tableFor(write: boolean): number {
  return write ? WRITE_TABLE : READ_TABLE
}

/** Pops an address, and pushes its real address. It keeps the address in the local `address`. */
export function translate(out: Writer, address: number, write: boolean): void {
  out.tee(address).i32(PAGE_SHIFT).byte(OP.i32ShrU).i32(ENTRY_SHIFT).byte(OP.i32Shl)
  out.access(OP.i32Load, tableFor(write)).get(address).byte(OP.i32Add)
}

/** The same for an i64, which may have passed 4 GiB. */
export function translateWide(out: Writer, address: number, write: boolean): void {
  out.tee(address).byte(OP.i64Const).byte(PAGE_SHIFT).byte(OP.i64ShrU).byte(OP.i32WrapI64)
  out.i32(ENTRY_SHIFT).byte(OP.i32Shl).access(OP.i32Load, tableFor(write))
  out.get(address).byte(OP.i32WrapI64).byte(OP.i32Add)
}

/** Pushes the real address of an address that is a constant. */
export function translateConstant(out: Writer, address: number, write: boolean): void {
  out.i32(0).access(OP.i32Load, tableFor(write) + ((address >>> PAGE_SHIFT) << ENTRY_SHIFT))
  out.i32(address).byte(OP.i32Add)
}

/** How a real address is shown to have all of its bytes in one frame. */
export interface Fit {
  readonly bytes: number
  /** By being a multiple of `bytes`, which takes one instruction less. */
  readonly aligned: boolean
}

/** Pops a real address into the local `real`, and pushes whether it misses: it is absent, or does not fit. */
export function testMiss(out: Writer, real: number, { bytes, aligned }: Fit, highFrames: boolean): void {
  // While every frame lies below 2 GiB, the sign alone tells an absent page.
  const absent = highFrames ? 0 : SIGN
  out.tee(real)
  if (aligned) out.i32(absent | (bytes - 1)).byte(OP.i32And)
  else {
    out.i32(absent | (PAGE_SIZE - 1)).byte(OP.i32And)
    out.i32(PAGE_SIZE - bytes).byte(OP.i32GtU)
  }
  if (highFrames) out.get(real).i32(ABSENT).byte(OP.i32GeU).byte(OP.i32Or)
}
