/**
 * Two-level segregated fit: free blocks are listed by size, and a bitmap finds a list that serves a request.
 *
 *   live   ┌────────────┬───────┬─────────────────────────────┐
 *          │ free, size │ below │ payload …                   │
 *          └────────────┴───────┴─────────────────────────────┘
 *   free   ┌────────────┬───────┬──────┬──────────┬───────────┐
 *          │ free, size │ below │ next │ previous │ …         │
 *          └────────────┴───────┴──────┴──────────┴───────────┘
 *          0            4       8      12         16
 *
 * Invariants, verified by `check`:
 * 1. Blocks tile the addresses from the base to the top, and each names the one below it.
 * 2. No two free blocks are adjacent, and the last block is live.
 * 3. A block is in the list of its size if it is free, and in the bitmap of live blocks if it is not.
 *
 * `malloc` and `free` take constant time in the worst case. In a buffer of fixed size, no table ever grows.
 */
import type { Scheme } from '../scheme.ts'
import { TlsfAllocator } from './tlsf/allocator.ts'
import { describeTlsfHeader, UNIT } from './tlsf/header.ts'

export const tlsf: Scheme = {
  name: 'tlsf',
  align: UNIT,
  create: (region, align) => new TlsfAllocator(region, align),
  describeHeader: describeTlsfHeader,
}
