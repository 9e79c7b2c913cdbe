import { alignUp } from '../align.ts'
import { checkAlignment, invalidPointer, isPointer } from '../arguments.ts'
import { type Scoped, scoped } from '../dispose.ts'
import { ADDRESS_LIMIT, NULL } from '../heap.ts'
import { checkOptionNames, checkRange } from '../options.ts'
import { Extent, type Placement } from './extent.ts'

export type PoolOptions = Placement & {
  blockSize: number
  count: number
  /** Of every block: 8 by default. Blocks lie `blockSize` apart, rounded up to this. */
  align?: number
}

/** Blocks of one size, with no headers. `malloc`, `free` and `reset` take constant time. */
export interface Pool extends Scoped {
  readonly liveBlocks: number
  /** A block, or `NULL`. The one that was freed last comes first. */
  malloc(): number
  /** `NULL` is a no-op; any other address that starts no live block is refused. */
  free(pointer: number): void
  /** The live blocks, in address order. Blocks may be freed meanwhile; one that is allocated may or may not come. */
  pointers(): IterableIterator<number>
  /** Calls `visit` with each of `pointers()`, and is several times as fast. */
  forEach(visit: (pointer: number) => void): void
  /** Frees every block. */
  reset(): void
  /** Frees the pool's block, if it is in a heap. Disposing twice does nothing. */
  dispose(): void
}

const END = -1
const LIVE = -2
const MAX_COUNT = 2 ** 31 - 1

export function createPool(options: PoolOptions): Pool {
  checkOptionNames('createPool', options, ['heap', 'start', 'blockSize', 'count', 'align'])
  const { blockSize, count, align = 8 } = options
  checkRange('createPool', 'blockSize', blockSize, 1, ADDRESS_LIMIT)
  checkAlignment('createPool', align)
  const stride = alignUp(blockSize, align)
  checkRange('createPool', 'count', count, 0, Math.min(Math.floor(ADDRESS_LIMIT / stride), MAX_COUNT))
  /** By block, below `touched`: `LIVE`, or the next free block. */
  const links = new Int32Array(count)
  const extent = new Extent('createPool', options, stride * count, align)
  let touched = 0
  let firstFree = END
  let liveBlocks = 0
  const reset = (): void => {
    touched = 0
    firstFree = END
    liveBlocks = 0
  }
  const dispose = (): void => {
    extent.dispose()
    reset()
  }
  const pool: Omit<Pool, keyof Scoped> = {
    get liveBlocks() {
      return liveBlocks
    },
    malloc() {
      extent.checkOpen('pool.malloc')
      let block = firstFree
      if (block !== END) firstFree = links[block]
      else if (touched < count) block = touched++
      else return NULL
      links[block] = LIVE
      liveBlocks++
      return extent.start + block * stride
    },
    free(pointer) {
      if (pointer === NULL) return
      extent.checkOpen('pool.free')
      const block = isPointer(pointer) ? (pointer - extent.start) / stride : END
      if (block >= touched || links[block] !== LIVE) throw invalidPointer('pool.free', pointer)
      links[block] = firstFree
      firstFree = block
      liveBlocks--
    },
    *pointers() {
      for (let block = 0; ; block++) {
        extent.checkOpen('pool.pointers')
        if (block >= touched) return
        if (links[block] === LIVE) yield extent.start + block * stride
      }
    },
    forEach(visit) {
      extent.checkOpen('pool.forEach')
      const { start } = extent
      for (let block = 0; block < touched; block++) if (links[block] === LIVE) visit(start + block * stride)
    },
    reset,
    dispose,
  }
  return scoped(pool, dispose)
}
