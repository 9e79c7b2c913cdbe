/**
 * First fit with the smallest header that a block's size allows, and no padding.
 *
 *   bit  0      1–2           3–7, 3–15 or 3–31
 *        ┌──────┬─────────────┬───────────────────────┬───────────┐
 *        │ free │ header size │ size, header included │ payload … │
 *        └──────┴─────────────┴───────────────────────┴───────────┘
 *               00: 1 byte    up to 31
 *               01: 2 bytes   up to 8,191
 *               10: 4 bytes   up to 2^29 − 1
 *
 * A block is always split: a rest of one byte is a free block. The region holds headers and payloads, and nothing
 * else. An index outside it finds the block that a walk would, in time logarithmic in the size of the heap. The
 * invariants are those of `BlockList`.
 */
import type { Region } from '../region.ts'
import type { Scheme } from '../scheme.ts'
import { CompactLayout, describeCompactHeader, LARGEST_BLOCK } from './compact/layout.ts'
import { Segments } from './compact/segments.ts'
import { BlockList } from './parts/block-list.ts'
import { indexedChain } from './parts/indexed-chain.ts'

export const compact: Scheme = {
  name: 'compact',
  align: 1,
  create(region, align) {
    const layout = new CompactLayout(align)
    const listIn = (part: Region): BlockList => new BlockList(part, align, indexedChain(layout, part.start, part.end))
    return region.end - region.start <= LARGEST_BLOCK ? listIn(region) : new Segments(region, LARGEST_BLOCK, listIn)
  },
  describeHeader: describeCompactHeader,
}
