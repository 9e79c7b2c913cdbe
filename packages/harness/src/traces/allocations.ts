/** Collects the calls of any allocation format into an `AllocationTrace`, and keeps its invariants. */
import { FIRST_CAPACITY, grown, trimmed } from './columns.ts'
import type { Context } from './context.ts'
import { grouped } from './errors.ts'
import { IdTable } from './id-table.ts'
import { type AllocationTrace, Op, OVERSIZE } from './trace.ts'
import type { Word } from './word.ts'

const MAX_ALIGNMENT_BITS = 32

export class AllocationBuilder {
  length = 0
  liveBytes = 0
  private peakLiveBytes = 0
  private ops = new Uint8Array(FIRST_CAPACITY)
  private ids = new Uint32Array(FIRST_CAPACITY)
  private sizes = new Uint32Array(FIRST_CAPACITY)
  private alignments = new Uint8Array(FIRST_CAPACITY)
  private readonly table = new IdTable()
  /** By id: the size of a live block, or the next id in the list of free ones. */
  private records = new Uint32Array(FIRST_CAPACITY)
  private firstFreeId = 0
  private idCount = 1

  constructor(private readonly context: Context) {}

  /** An alignment that is no power of two is rounded up to one, as `memalign` does. */
  malloc(key: Word, size: number, alignment = 1): void {
    const id = this.newId()
    this.name(key, id)
    this.push(Op.malloc, id, size)
    if (alignment <= 1) return
    this.alignments[this.length - 1] = Math.min(Math.ceil(Math.log2(alignment)), MAX_ALIGNMENT_BITS)
  }

  /** Resizes the block `key`, which is `newKey` from then on. An unknown block is allocated; size 0 frees. */
  realloc(key: Word, size: number, newKey = key): void {
    const id = this.table.delete(key)
    if (size === 0) this.release(id)
    else if (id === 0) this.malloc(newKey, size)
    else {
      this.name(newKey, id)
      this.push(Op.realloc, id, size)
    }
  }

  free(key: Word): void {
    const id = this.table.delete(key)
    if (id === 0) this.context.warn('not live', () => 'frees a block that is not live: replayed as free(NULL)')
    this.release(id)
  }

  isLive(key: Word): boolean {
    return this.table.get(key) !== 0
  }

  /** Gives the live block `key` another key. It is no op. */
  rename(key: Word, newKey: Word): void {
    this.name(newKey, this.table.delete(key))
  }

  freeNull(): void {
    this.release(0)
  }

  finish(format: AllocationTrace['format']): AllocationTrace {
    return {
      kind: 'allocations',
      name: this.context.name,
      format,
      ops: trimmed(this.ops, this.length),
      ids: trimmed(this.ids, this.length),
      sizes: trimmed(this.sizes, this.length),
      alignments: trimmed(this.alignments, this.length),
      idCount: this.idCount,
      peakLiveBytes: this.peakLiveBytes,
      liveBytesAtEnd: this.liveBytes,
      warnings: this.context.warnings(),
    }
  }

  private name(key: Word, id: number): void {
    if (this.table.set(key, id) === 0) return
    this.context.warn('live', () => 'allocates a block that is live already: the earlier one is never freed')
  }

  private newId(): number {
    const id = this.firstFreeId || this.idCount++
    if (id === this.records.length) this.records = grown(this.records)
    this.firstFreeId = this.records[id]
    this.records[id] = 0
    return id
  }

  private release(id: number): void {
    this.push(Op.free, id, 0)
    if (id === 0) return
    this.records[id] = this.firstFreeId
    this.firstFreeId = id
  }

  private push(op: number, id: number, size: number): void {
    this.context.count(1, 'ops')
    if (this.length === this.ops.length) this.grow()
    this.ops[this.length] = op
    this.ids[this.length] = id
    this.sizes[this.length++] = Math.min(size, OVERSIZE)
    if (size >= OVERSIZE) {
      this.context.warn('oversize', () => `asks for ${grouped(size)} bytes, and a heap holds at most 4 GiB`)
      return
    }
    this.liveBytes += size - this.records[id]
    this.records[id] = size
    this.peakLiveBytes = Math.max(this.peakLiveBytes, this.liveBytes)
  }

  private grow(): void {
    this.ops = grown(this.ops)
    this.ids = grown(this.ids)
    this.sizes = grown(this.sizes)
    this.alignments = grown(this.alignments)
  }
}
