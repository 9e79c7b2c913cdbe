import { alignUp } from '../align.ts'
import { checkAlignment, checkSize } from '../arguments.ts'
import { type Scoped, scoped } from '../dispose.ts'
import { HeapError, show } from '../errors.ts'
import { ADDRESS_LIMIT, NULL } from '../heap.ts'
import { checkOptionNames, checkRange } from '../options.ts'
import { Extent, type Placement } from './extent.ts'

export type ArenaOptions = Placement & {
  size: number
  /** Of each block that names none: 8 by default. */
  align?: number
}

/** Hands out addresses in order, and takes them back all at once. Every call takes constant time. */
export interface Arena extends Scoped {
  /** The bytes handed out, padding included. */
  readonly used: number
  /** A block, or `NULL`. */
  malloc(bytes: number, alignment?: number): number
  /** A point for `reset` to go back to. */
  mark(): number
  /** Takes back all that was handed out since `mark`, or everything. */
  reset(mark?: number): void
  /** Frees the arena's block, if it is in a heap. Disposing twice does nothing. */
  dispose(): void
}

export function createArena(options: ArenaOptions): Arena {
  checkOptionNames('createArena', options, ['heap', 'start', 'size', 'align'])
  const { size, align = 8 } = options
  checkRange('createArena', 'size', size, 0, ADDRESS_LIMIT)
  checkAlignment('createArena', align)
  const extent = new Extent('createArena', options, size, align)
  const { start } = extent
  const dispose = (): void => extent.dispose()
  let used = 0
  const arena: Omit<Arena, keyof Scoped> = {
    get used() {
      return used
    },
    malloc(bytes, alignment = align) {
      extent.checkOpen('arena.malloc')
      checkSize('arena.malloc', bytes)
      if (alignment !== align) checkAlignment('arena.malloc', alignment)
      const pointer = alignUp(start + used, alignment)
      const end = pointer + (bytes || 1) - start
      if (end > size) return NULL
      used = end
      return pointer
    },
    mark: () => used,
    reset(mark = 0) {
      if (!(Number.isInteger(mark) && mark >= 0 && mark <= used)) {
        throw new HeapError('INVALID_ARGUMENT', `arena.reset: ${show(mark)} is no mark, or a reset has gone past it`)
      }
      used = mark
    },
    dispose,
  }
  return scoped(arena, dispose)
}
