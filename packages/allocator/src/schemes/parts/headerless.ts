/** Lists the blocks of a scheme that keeps nothing in its region. */
import type { Block } from '../../heap.ts'

export function headerless(address: number, end: number, free: boolean): Block {
  return { address, size: end - address, pointer: address, usableSize: end - address, free, headerSize: 0 }
}

/** The `live` blocks, which are in address order, and a free block for each stretch of `start`…`end` between them. */
export function* withFreeBlocks(live: Iterable<Block>, start: number, end: number): Iterable<Block> {
  let from = start
  for (const block of live) {
    if (from < block.address) yield headerless(from, block.address, true)
    yield block
    from = block.address + block.size
  }
  if (from < end) yield headerless(from, end, true)
}
