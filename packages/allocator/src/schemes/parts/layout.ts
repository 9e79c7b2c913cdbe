import type { Block } from '../../heap.ts'
import type { Memory } from '../../memory.ts'
import type { UndoLog } from './undo-log.ts'

/** No block. It is not 0, since a header may lie there. */
export const NONE = -1

/**
 * All that tells one list scheme from another: the bytes of a header, and where in a free block a request goes.
 *
 *   address     start     pointer         stop
 *   ┌───────────┬─────────┬───────────────┬───────────┐
 *   │ free gap  │ header  │ payload       │ free rest │
 *   └───────────┴─────────┴───────────────┴───────────┘
 *
 * There is a gap only where alignment calls for one. A size counts the whole block.
 */
export interface Layout {
  /** The size of the smallest block. A smaller rest stays with the block before it. */
  readonly smallest: number
  readonly longestHeader: number
  headerSize(size: number): number

  /** The size of the block at `address`, negated if the block is free. */
  read(memory: Memory, address: number): number
  /** `next` is the address of the block that follows, or `NONE`. */
  write(log: UndoLog, address: number, size: number, free: boolean, next: number): void
  /** Whether the header is what `write` would make it. */
  matches(memory: Memory, address: number, size: number, free: boolean, next: number): boolean

  /** Where the first block of a region that begins at `address` lies. */
  firstFrom(address: number): number
  /** The lowest pointer for a request, in free space that begins at `address`. */
  place(address: number, bytes: number, alignment: number): number
  startOf(pointer: number, bytes: number): number
  stopOf(pointer: number, bytes: number): number
  /** The pointer of a live block that was placed with the heap's own alignment. */
  pointerOf(address: number, size: number): number
  /** The largest request that a free block can serve with the heap's own alignment. */
  capacity(address: number, size: number): number
}

/** The block at `address`, given what `read` gave for it. */
export function blockOf(layout: Layout, address: number, signedSize: number, pointer?: number): Block {
  const free = signedSize < 0
  const size = Math.abs(signedSize)
  const headerSize = layout.headerSize(size)
  if (free) {
    return {
      address,
      size,
      pointer: address + headerSize,
      usableSize: layout.capacity(address, size),
      free,
      headerSize,
    }
  }
  pointer ??= layout.pointerOf(address, size)
  return { address, size, pointer, usableSize: address + size - pointer, free, headerSize }
}
