/** Reads the blocks of `tlsf` from end to end: to list them, and to verify them. */
import { invariant } from '../../errors.ts'
import { type Block, NULL } from '../../heap.ts'
import type { Blocks } from './blocks.ts'
import { binFor } from './free-lists.ts'
import { FREE, HEADER_BYTES, SIZE } from './header.ts'

function blockAt(pointer: number, size: number, free: boolean, headerSize: number): Block {
  return { address: pointer - HEADER_BYTES, size, pointer, usableSize: size - HEADER_BYTES, free, headerSize }
}

/** What lies above the top is a free block with no header. */
export function* walkBlocks(heap: Blocks): Generator<Block> {
  const memory = heap.log.begin()
  const { top, limit } = heap
  for (let block = heap.base; block < top; ) {
    const word = memory.getUint32(block + SIZE, true)
    const size = word - (word & FREE)
    const above = heap.above(block, size)
    yield blockAt(block, size, size < word, HEADER_BYTES)
    block = above
  }
  if (limit - top >= heap.smallest) yield blockAt(top, limit - top, true, 0)
}

export function checkBlocks(heap: Blocks): void {
  const unlisted = new Map<number, number>()
  let liveBlocks = 0
  let afterFree = false
  for (const { address, size, pointer, free } of walkBlocks(heap)) {
    invariant(!(free && afterFree), 'two free blocks are adjacent', address)
    if (pointer === heap.top) break
    invariant(pointer > heap.base || heap.below(pointer) === NULL, 'the first block names one below it', address)
    invariant(free !== heap.live.has(pointer), 'a header disagrees with the bitmap of live blocks', address)
    if (free) unlisted.set(pointer, size)
    else liveBlocks++
    afterFree = free
  }
  invariant(heap.live.countBelow(heap.highestTop) === liveBlocks, 'the bitmap of live blocks has a stray bit')
  checkLists(heap, unlisted)
}

/** Strikes each listed block from `unlisted`, which holds the size of every free block. */
function checkLists({ lists }: Blocks, unlisted: Map<number, number>): void {
  for (const [bin, head] of lists.heads.entries()) {
    invariant((lists.binFrom(bin) === bin) === (head !== NULL), 'a list disagrees with the bitmap of bins')
    for (let block = head, previous = NULL; block !== NULL; previous = block, block = lists.after(block)) {
      const size = unlisted.get(block)
      const linked = size !== undefined && binFor(size) === bin && (block === head || lists.before(block) === previous)
      invariant(linked, 'the links of a free block have been overwritten', (previous || block) - HEADER_BYTES)
      unlisted.delete(block)
    }
  }
  invariant(unlisted.size === 0, 'a free block is in no list')
}
