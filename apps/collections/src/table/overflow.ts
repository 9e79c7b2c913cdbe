/**
 * The bytes of long fields, in blocks of heaps. A heap has at most 4 GiB, so there are several, each as large as all
 * the earlier ones together, up to a limit.
 */
import { type Heap, type Memory, NULL } from '@mem/allocator'
import { SwapError } from '@mem/pager'
import { swapErrorCode } from '../errors.ts'
import { type Field, LENGTH, LONG, POINTER } from '../field.ts'
import type { Storage } from '../storage/storage.ts'

const MIN_HEAP = 2 ** 16
/** A heap's table doubles as it fills, which takes a moment only while the heap is small. */
const MAX_HEAP = 2 ** 28
const POINTERS = 2 ** 32

/** A block, as one number: its heap's index times 2^32, plus its pointer. */
export type Block = number
export const NO_BLOCK = 0

interface OverflowHeap {
  readonly heap: Heap
  readonly size: number
  liveBlocks: number
  /** The smallest request that it has refused since it last freed a block. */
  refused: number
}

/** The block of the long field at `address`. */
export function blockAt(memory: Memory, address: number): Block {
  return (memory.getUint32(address, true) >>> 8) * POINTERS + memory.getUint32(address + POINTER, true)
}

export class Overflow {
  private readonly heaps: (OverflowHeap | undefined)[] = []
  /** The heap that emptied last. It is kept, so that one value which comes and goes does not make a heap each time. */
  private spare = -1
  /** Blocks that no entry has, and that the store has not yet let us free. */
  private readonly orphans: Block[] = []

  constructor(private readonly storage: Storage) {}

  memoryOf(block: Block): Memory {
    return this.heapOf(block).heap.memory
  }

  /** Copies the bytes of a long field to a new block, and makes the field name it. */
  store(field: Field): Block {
    const bytes = field.long
    if (bytes === undefined) return NO_BLOCK
    this.freeOrphans()
    const block = this.allocate(bytes.length)
    try {
      this.memoryOf(block).write(block >>> 0, bytes)
    } catch (error) {
      this.free(block)
      throw error
    }
    field.view.setUint32(0, (Math.floor(block / POINTERS) << 8) | LONG, true)
    field.view.setUint32(POINTER, block, true)
    field.long = undefined
    return block
  }

  /** Whether the long field at `address` has these bytes. */
  holds(memory: Memory, address: number, bytes: Uint8Array): boolean {
    if (memory.getUint32(address + LENGTH, true) !== bytes.length) return false
    const block = blockAt(memory, address)
    const [stored, pointer] = [this.memoryOf(block), block >>> 0]
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
    let at = 0
    for (; at + 4 <= bytes.length; at += 4) if (stored.getInt32(pointer + at) !== view.getInt32(at)) return false
    for (; at < bytes.length; at++) if (stored.getUint8(pointer + at) !== bytes[at]) return false
    return true
  }

  /** It never throws a `SwapError`: its caller has changed an entry by now. The block is then freed later. */
  free(block: Block): void {
    if (block === NO_BLOCK) return
    this.orphans.push(block)
    this.freeOrphans()
  }

  /** As far as the store allows. On a full disk, a block that cannot be freed must not keep others from being used. */
  private freeOrphans(): void {
    const { orphans } = this
    try {
      for (; orphans.length > 0; orphans.pop()) {
        const block = orphans[orphans.length - 1]
        const owner = this.heapOf(block)
        owner.heap.free(block >>> 0)
        owner.refused = Number.POSITIVE_INFINITY
        if (--owner.liveBlocks === 0) this.keepAsSpare(Math.floor(block / POINTERS))
      }
    } catch (error) {
      if (swapErrorCode(error) === undefined) throw error
    }
  }

  private allocate(bytes: number): Block {
    const { heaps } = this
    for (let index = 0; index < heaps.length; index++) {
      const block = this.allocateIn(index, bytes)
      if (block !== NO_BLOCK) return block
    }
    const index = this.addHeap(bytes)
    const block = this.allocateIn(index, bytes)
    if (block !== NO_BLOCK) return block
    // It is pages that are lacking, and anyone may give some back.
    for (const each of heaps) if (each !== undefined) each.refused = Number.POSITIVE_INFINITY
    throw new SwapError('FULL', `memory and swap are full: there is no room for ${bytes} more bytes`)
  }

  private allocateIn(index: number, bytes: number): Block {
    const owner = this.heaps[index]
    if (owner === undefined || bytes >= owner.refused) return NO_BLOCK
    const pointer = owner.heap.malloc(bytes)
    if (pointer === NULL) {
      owner.refused = bytes
      return NO_BLOCK
    }
    owner.liveBlocks++
    return index * POINTERS + pointer
  }

  private addHeap(bytes: number): number {
    const { heaps } = this
    const total = heaps.reduce((sum, each) => sum + (each?.size ?? 0), 0)
    const size = Math.max(Math.min(total, MAX_HEAP), (Math.ceil(bytes / MIN_HEAP) + 1) * MIN_HEAP)
    const index = heaps.includes(undefined) ? heaps.indexOf(undefined) : heaps.length
    heaps[index] = { heap: this.storage.createHeap(size), size, liveBlocks: 0, refused: Number.POSITIVE_INFINITY }
    this.keepAsSpare(index)
    return index
  }

  private keepAsSpare(index: number): void {
    const last = this.heaps[this.spare]
    if (this.spare !== index && last?.liveBlocks === 0) {
      this.storage.disposeHeap(last.heap)
      this.heaps[this.spare] = undefined
    }
    this.spare = index
  }

  private heapOf(block: Block): OverflowHeap {
    return this.heaps[Math.floor(block / POINTERS)] as OverflowHeap
  }
}
