/**
 * The steps of the scheme kit. A step names a block by its *pile*: allocations add to a pile, and the other steps
 * use its top. So a step keeps its meaning while those of other piles are shrunk away. A `mark` is what to write to
 * a new block, and 0 leaves it unwritten.
 */
import { createHeap, type Heap, type HeapError, NULL, type Scheme } from '@mem/allocator'
import { HeapModel, type LiveBlock, RULES } from './scheme-model.ts'
import { sources } from './scheme-sources.ts'
import { show, type Trial, Violation } from './trial.ts'

export const SMALLEST_REGION = 2 ** 17

/** A request has ample room if a free block holds it twice over, and this besides: enough for a new slab. */
const AMPLE = 2 ** 15

export class SchemeSession {
  private readonly heap: Heap
  private readonly model: HeapModel
  private readonly piles: LiveBlock[][] = []
  private readonly size: number
  private readonly align: number
  private readonly newHeap: () => Heap
  private lastFreed?: LiveBlock
  private largest?: number
  private names = 0

  constructor(
    private readonly trial: Trial,
    scheme: Scheme,
    [sourceIndex, doublings, alignBits]: number[],
  ) {
    this.size = SMALLEST_REGION * 2 ** doublings
    this.align = Math.max(scheme.align, 2 ** alignBits)
    const source = sources[sourceIndex](this.size)
    trial.note("import { createHeap } from '@mem/allocator'")
    for (const line of source.prelude) trial.note(line)
    const align = this.align === scheme.align ? '' : `, align: ${this.align}`
    this.newHeap = () => createHeap({ ...source.open(), scheme, align: this.align })
    this.heap = trial.call(`const heap = createHeap({ ${source.code}, scheme${align} })`, this.newHeap)
    this.model = new HeapModel(trial, this.heap, source.start, source.start + this.size)
  }

  malloc(pile: number, bytes: number, mark: number): void {
    const block = this.allocate(`malloc(${bytes})`, () => this.heap.malloc(bytes), bytes)
    if (block) this.keep(block, pile, mark)
  }

  calloc(pile: number, count: number, bytes: number, mark: number): void {
    const block = this.allocate(`calloc(${count}, ${bytes})`, () => this.heap.calloc(count, bytes), count * bytes)
    if (!block) return
    block.contents = new Uint8Array(count * bytes)
    this.keep(block, pile, mark)
  }

  alignedAlloc(pile: number, alignBits: number, bytes: number, mark: number): void {
    const alignment = 2 ** alignBits
    const call = `alignedAlloc(${alignment}, ${bytes})`
    const block = this.allocate(call, () => this.heap.alignedAlloc(alignment, bytes), bytes, alignment)
    if (block) this.keep(block, pile, mark)
  }

  realloc(pile: number, size: number, mark: number): void {
    const old = this.piles[pile]?.at(-1)
    if (!old) return
    const bytes = Math.max(1, size)
    this.model.live.delete(old)
    const block = this.allocate(`realloc(${old.name}, ${bytes})`, () => this.heap.realloc(old.pointer, bytes), bytes)
    if (!block) {
      this.model.live.add(old)
      return
    }
    this.piles[pile].pop()
    this.lastFreed = old
    block.contents = old.contents.subarray(0, bytes)
    this.keep(block, pile, mark)
  }

  free(pile: number): void {
    const block = this.piles[pile]?.pop()
    if (block) this.release(block)
  }

  freeAgain(): void {
    if (this.lastFreed) this.freeWrongly(this.lastFreed, 0)
  }

  freeInside(pile: number, offset: number): void {
    const block = this.piles[pile]?.at(-1)
    if (block && offset < block.size) this.freeWrongly(block, offset)
  }

  audit(): void {
    for (const block of this.model.live) this.model.checkContents(block)
    this.model.checkMargins()
    this.model.checkListing()
  }

  drain(): void {
    for (const block of this.piles.splice(0).flat()) this.release(block)
    this.largest ??= this.largestOfNewHeap()
    const { largest } = this
    const name = this.newName()
    const pointer = this.trial.call(`const ${name} = heap.malloc(${largest})`, () => this.heap.malloc(largest))
    if (pointer === NULL) {
      const [rule, detail] =
        largest > this.size / 4
          ? [RULES.merged, `A new heap grants ${largest} bytes, and this one, emptied, does not.`]
          : [RULES.granted, 'An empty heap does not grant a quarter of its region.']
      this.trial.fail(rule, detail, `${name} !== 0`)
    }
    this.release(this.model.admit(name, pointer, largest, this.align))
  }

  private allocate(call: string, action: () => number, bytes: number, alignment = 1): LiveBlock | undefined {
    const name = this.newName()
    const pointer = this.trial.call(`const ${name} = heap.${call}`, action)
    if (pointer !== NULL) return this.model.admit(name, pointer, bytes, Math.max(alignment, this.align))
    const largestFree = this.trial.inspect('heap.stats()', () => this.heap.stats().largestFree)
    const ample = 2 * (bytes + alignment) + AMPLE
    if (largestFree >= ample) {
      const detail = `It gave NULL, and has a free block of ${largestFree} bytes.`
      this.trial.fail(RULES.granted, detail, `${name} !== 0 || heap.stats().largestFree < ${ample}`)
    }
    return undefined
  }

  private keep(block: LiveBlock, pile: number, mark: number): void {
    this.model.checkContents(block)
    if (mark !== 0) this.model.fill(block, mark)
    this.piles[pile] ??= []
    this.piles[pile].push(block)
  }

  private release(block: LiveBlock): void {
    this.model.checkContents(block)
    this.trial.call(`heap.free(${block.name})`, () => this.heap.free(block.pointer))
    this.model.live.delete(block)
    this.lastFreed = block
  }

  private freeWrongly(near: LiveBlock, offset: number): void {
    const address = near.pointer + offset
    if ([...this.model.live].some(({ pointer }) => pointer === address)) return
    const argument = offset === 0 ? near.name : `${near.name} + ${offset}`
    this.trial.note(`assert.throws(() => heap.free(${argument}), { code: 'INVALID_POINTER' })`)
    try {
      this.heap.free(address)
    } catch (error) {
      if ((error as HeapError | undefined)?.code === 'INVALID_POINTER') return
      throw new Violation(RULES.refused, `Given ${address}, it threw ${show(error)}`, { cause: error })
    }
    throw new Violation(RULES.refused, `It freed ${address}, where no live block starts.`)
  }

  /** Comes down from what a new heap says it has, in growing strides, but not below a quarter of the region. */
  private largestOfNewHeap(): number {
    const quarter = this.size / 4
    return this.trial.inspect('heap.malloc(heap.stats().largestFree) // on a new heap', () => {
      const heap = this.newHeap()
      let bytes = Math.min(heap.stats().largestFree, this.size)
      for (let stride = 1; bytes > quarter && heap.malloc(bytes) === NULL; stride *= 2) bytes -= stride
      return Math.max(bytes || 0, quarter)
    })
  }

  private newName(): string {
    return `p${++this.names}`
  }
}
