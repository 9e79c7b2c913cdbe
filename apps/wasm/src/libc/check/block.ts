/**
 * What checking knows of a block. No block's payload touches another's, so a small overrun lands between them.
 *
 *   base        pointer                          end
 *   ┌───────────┬─────────────────────┬──────────┐
 *   │ red zone  │ bytes, as asked for │ red zone │
 *   └───────────┴─────────────────────┴──────────┘
 */
import type { Pool } from '../heap.ts'

export interface CheckedBlock {
  /** The pointer that the heap underneath gave. */
  readonly base: number
  readonly pointer: number
  readonly bytes: number
  readonly end: number
  readonly pool: Pool
  /** The id of the thread that it is private to, or `SHARED`. */
  readonly owner: number
  readonly allocatedAt: string
  freedAt: string | undefined
  /** The block that was freed next, while both are in quarantine. */
  next: CheckedBlock | undefined
}

export const SHARED = -1
