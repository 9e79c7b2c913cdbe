/**
 * The header of `tlsf`, which is drawn in tlsf.ts. A block goes by its pointer, even when it is free, so `NULL` is
 * no block, and a block plus its size is the block above.
 */
import { hex } from '../../errors.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Memory } from '../../memory.ts'
import type { HeaderField } from '../../scheme.ts'

/** Sizes are multiples of this, which leaves their low bits for a flag. */
export const UNIT = 8
export const UNIT_SHIFT = 3
export const HEADER_BYTES = 8
export const LINK_BYTES = 8

// Offsets from the pointer.
export const SIZE = -8
export const BELOW = -4
export const NEXT = 0
export const PREVIOUS = 4

/** Added to the size of a free block. */
export const FREE = 1

/** The size of a block, header included, if it is free; or else 0. */
export function freeSizeOf(memory: Memory, block: number): number {
  const word = memory.getUint32(block + SIZE, true)
  return (word & FREE) === 0 ? 0 : word - FREE
}

export function describeTlsfHeader(memory: Memory, { address, headerSize }: Block): HeaderField[] {
  if (headerSize === 0) return []
  const word = memory.getUint32(address + HEADER_BYTES + SIZE, true)
  const below = memory.getUint32(address + HEADER_BYTES + BELOW, true)
  const free = word & FREE
  return [
    { name: 'free', bit: 0, bits: 1, value: free, meaning: free ? 'free' : 'allocated' },
    { name: 'unused', bit: 1, bits: UNIT_SHIFT - 1, value: (word % UNIT) >> 1 },
    {
      name: 'size',
      bit: UNIT_SHIFT,
      bits: 32 - UNIT_SHIFT,
      value: word >>> UNIT_SHIFT,
      meaning: `${word - free} bytes`,
    },
    { name: 'below', bit: 32, bits: 32, value: below, meaning: below === NULL ? 'none' : hex(below) },
  ]
}
