/** The addresses that an arena or a pool hands out. */
import { alignUp } from '../align.ts'
import { HeapError } from '../errors.ts'
import { ADDRESS_LIMIT, type Heap, NULL } from '../heap.ts'
import { checkOption, checkRange } from '../options.ts'

/** A new block of `heap`, which `dispose` frees; or the addresses from `start` on, which are yours. */
export type Placement = { heap: Heap; start?: undefined } | { start: number; heap?: undefined }

export class Extent {
  readonly start: number
  private readonly heap: Heap | undefined
  private disposed = false

  constructor(call: string, { heap, start }: Placement, size: number, align: number) {
    checkOption(call, (heap === undefined) !== (start === undefined), 'give exactly one of heap, start')
    this.heap = heap
    if (start !== undefined) {
      // Address 0 would read as `NULL`.
      checkRange(call, 'start', start, 1, ADDRESS_LIMIT - size)
      checkOption(call, start === alignUp(start, align), `start must be a multiple of ${align}, not ${start}`)
      this.start = start
      return
    }
    checkOption(call, typeof heap?.alignedAlloc === 'function', 'heap must be a heap, from createHeap')
    this.start = heap.alignedAlloc(align, size)
    if (this.start === NULL) throw new HeapError('OUT_OF_MEMORY', `${call}: the heap has no room for ${size} bytes`)
  }

  checkOpen(call: string): void {
    if (this.disposed) throw new HeapError('DISPOSED', `${call}: it has been disposed of`)
  }

  dispose(): void {
    if (!this.disposed) this.heap?.free(this.start)
    this.disposed = true
  }
}
