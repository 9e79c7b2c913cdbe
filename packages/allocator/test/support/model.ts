/** Makes random calls on a heap, and holds it to a plain record of what is live and what each block contains. */
import assert from 'node:assert/strict'
import { type Heap, NULL } from '../../src/index.ts'
import type { Random } from './random.ts'

interface Live {
  pointer: number
  usableSize: number
  mark: number
}

/** Runs one call of the heap. A suite may make it fail a few times first; `untouched` is the block that it concerns. */
export type Caller = <T>(call: () => T, untouched?: () => void) => T

export class Model {
  readonly live: Live[] = []
  refusals = 0

  constructor(
    private readonly heap: Heap,
    private readonly random: Random,
    private readonly sizeBits: number,
    private readonly call: Caller = (call) => call(),
  ) {}

  /** One call. `growth`, in percent, is how likely it is to be an allocation. */
  step(growth: number): void {
    const { random } = this
    if (this.live.length === 0 || random.below(100) < growth) this.allocate(random.size(this.sizeBits))
    else if (random.below(4) === 0) this.reallocate(random.take(this.live))
    else this.free(random.take(this.live))
  }

  drain(): void {
    while (this.live.length > 0) this.free(this.random.take(this.live))
  }

  audit(): void {
    const { heap } = this
    heap.check()
    const listed = [...heap.blocks()]
      .filter(({ free }) => !free)
      .map(({ pointer, usableSize }) => [pointer, usableSize])
    const expected = this.live.map(({ pointer, usableSize }) => [pointer, usableSize]).sort(([a], [b]) => a - b)
    assert.deepEqual(listed, expected)
    const { liveBlocks, liveBytes, peakFootprint } = heap.stats()
    assert.deepEqual([liveBlocks, liveBytes], [expected.length, expected.reduce((sum, [, size]) => sum + size, 0)])
    assert.ok(peakFootprint > 0 || liveBlocks === 0)
    for (const block of this.live) this.verify(block)
  }

  private allocate(bytes: number): void {
    const { heap, random } = this
    const kind = random.below(8)
    const alignment = kind === 0 ? 2 ** random.below(this.sizeBits + 1) : 1
    const pointer = this.call(() => {
      if (kind === 0) return heap.alignedAlloc(alignment, bytes)
      return kind === 1 ? heap.calloc(1, bytes) : heap.malloc(bytes)
    })
    if (pointer === NULL) {
      this.refusals++
      return
    }
    assert.equal(pointer % alignment, 0)
    if (kind === 1) this.verify({ pointer, usableSize: bytes, mark: 0 })
    this.adopt(pointer, bytes)
  }

  private reallocate(block: Live): void {
    const { random } = this
    const bytes = random.below(2) ? random.size(this.sizeBits) : Math.max(block.usableSize + 40 - random.below(80), 1)
    const kept = { ...block, usableSize: Math.min(block.usableSize, bytes) }
    const pointer = this.call(
      () => this.heap.realloc(block.pointer, bytes),
      () => this.verify(kept),
    )
    if (pointer === NULL) {
      assert.ok(bytes > block.usableSize, 'a block can always shrink')
      this.live.push(block)
      return
    }
    this.verify({ ...kept, pointer })
    this.adopt(pointer, bytes)
  }

  private free(block: Live): void {
    this.verify(block)
    this.call(
      () => this.heap.free(block.pointer),
      () => this.verify(block),
    )
  }

  /** Fills every usable byte, so that a heap which keeps anything of its own there is caught. */
  private adopt(pointer: number, bytes: number): void {
    const usableSize = this.heap.usableSize(pointer)
    assert.ok(usableSize >= bytes && pointer % this.heap.align === 0)
    const overlaps = (other: Live) => pointer < other.pointer + other.usableSize && other.pointer < pointer + usableSize
    assert.ok(!this.live.some(overlaps), `the block at ${pointer} overlaps another`)
    const mark = this.random.below(256)
    this.heap.memory.fill(pointer, mark, usableSize)
    this.live.push({ pointer, usableSize, mark })
  }

  private verify({ pointer, usableSize, mark }: Live): void {
    const bytes = Buffer.allocUnsafe(usableSize)
    this.heap.memory.read(pointer, bytes)
    assert.ok(bytes.equals(Buffer.alloc(usableSize, mark)), `the block at ${pointer} has lost its contents`)
  }
}
