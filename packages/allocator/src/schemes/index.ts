import { bestFit } from './best-fit.ts'
import { buddy } from './buddy.ts'
import { compact } from './compact.ts'
import { doublyLinked } from './doubly-linked.ts'
import { fast } from './fast.ts'
import { firstFit } from './first-fit.ts'
import { pageBlocks } from './page-blocks.ts'
import { pagePacked } from './page-packed.ts'
import { quickFit } from './quick-fit.ts'
import { tlsf } from './tlsf.ts'

export type { PackedPage, PagePackedHeap } from './page-packed.ts'
export { bestFit, buddy, compact, doublyLinked, fast, firstFit, pageBlocks, pagePacked, quickFit, tlsf }

/** Every general-purpose scheme, by name. */
export const schemes = {
  fast,
  quickFit,
  tlsf,
  compact,
  firstFit,
  doublyLinked,
  pagePacked,
  pageBlocks,
  bestFit,
  buddy,
} as const
