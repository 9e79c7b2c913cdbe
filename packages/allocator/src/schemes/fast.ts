/**
 * The default scheme: slabs for small blocks, TLSF-style bins for the others, and no headers.
 *
 *   region  │ slab: ▪▪▫▪▪▫▫▪ │ single: one block │ vacant │ mixed: ▪ ▬▫▪ │ top …
 *                   ▲                  ▲             ▲           ▲
 *   table   │    record      │      record       │ record │ record, tags │
 *
 * All metadata lies outside the region. So no write through a pointer can damage the heap or forge a block, and
 * over a paged space `malloc` and `free` never fault.
 *
 * `malloc` and `free` take constant time, amortised over the growth of the tables; in a mixed span, logarithmic.
 * A request that finds no room first tries every run of free bytes.
 */

import { isMultiple, isSize } from '../arguments.ts'
import { CompleteHeap } from '../complete-heap.ts'
import { NULL } from '../heap.ts'
import type { Region } from '../region.ts'
import type { Scheme } from '../scheme.ts'
import { FastAllocator } from './fast/allocator.ts'
import { allocateInNewSpan, allocateSmall, resizeSingle, suitsSlot, unitsFor } from './fast/calls.ts'
import { freeSlot, liveBit, takeSlot } from './fast/slabs.ts'
import { ownerOf } from './fast/span-map.ts'
import { vacate } from './fast/spans.ts'
import { State } from './fast/state.ts'
import {
  FREE_SLOTS,
  INDEX,
  OPEN_SLABS,
  SHAPE,
  SINGLE,
  SIZE,
  SLOT_SIZES,
  SMALL_BYTES,
  START,
  slotSizeOf,
  UNIT,
  UNIT_SHIFT,
} from './fast/table.ts'
import { type Copier, copierOf } from './parts/copy.ts'

/** Any larger size, and any that is not valid, is left to the general code. */
const MAX_PLAIN_SIZE = 2 ** 30 - 1

/** The common calls have their own code here, so that their call sites never see another scheme's allocator. */
class FastHeap extends CompleteHeap {
  private readonly copier: Copier | undefined

  constructor(
    private readonly state: State,
    region: Region,
    align: number,
  ) {
    super(new FastAllocator(state), region, align)
    this.copier = copierOf(region)
  }

  override malloc(bytes: number): number {
    if (typeof bytes === 'number' && (bytes & (SMALL_BYTES - 1)) === bytes) return allocateSmall(this.state, bytes)
    return this.mallocLarge(bytes) >>> 0
  }

  /** It spells out `deallocate`, so that it and `malloc` are short enough for V8 to inline both in one loop. */
  override free(pointer: number): void {
    if (typeof pointer === 'number' && (pointer & -UNIT) >>> 0 === pointer) {
      const state = this.state
      const unit = pointer >>> UNIT_SHIFT
      const span = ownerOf(state, unit)
      const table = state.table
      const shape = table[span + SHAPE]
      const offset = (unit - table[span + START]) | 0
      if (shape > 0) {
        const free = table[span + FREE_SLOTS]
        const bit = liveBit(shape, free, offset)
        if (bit !== 0) {
          freeSlot(state, span, shape, free, bit)
          return
        }
      } else if (shape === SINGLE && offset === 0) {
        vacate(state, span, true)
        return
      }
    }
    super.free(pointer)
  }

  /** It spells out its steps, so as to look the block up once, and to be too long for V8 to inline. */
  override realloc(pointer: number, bytes: number): number {
    const { state, copier } = this
    if (pointer === NULL && isSize(bytes, MAX_PLAIN_SIZE)) return this.malloc(bytes)
    if (copier === undefined || !isMultiple(pointer, UNIT) || !isSize(bytes, MAX_PLAIN_SIZE) || bytes === 0) {
      return super.realloc(pointer, bytes)
    }
    const unit = pointer >>> UNIT_SHIFT
    const span = ownerOf(state, unit)
    const table = state.table
    const shape = table[span + SHAPE]
    const offset = (unit - table[span + START]) | 0
    let size = slotSizeOf(shape) << UNIT_SHIFT
    if (shape > 0) {
      const free = table[span + FREE_SLOTS]
      const bit = liveBit(shape, free, offset)
      if (bit === 0) return super.realloc(pointer, bytes)
      if (suitsSlot(bytes, size)) return pointer
      const slotSize = bytes < SMALL_BYTES ? table[SLOT_SIZES + ((bytes + UNIT - 1) >>> UNIT_SHIFT)] & INDEX : 0
      const slab = table[OPEN_SLABS + slotSize] & INDEX
      const slots = table[slab + FREE_SLOTS]
      // Under a large alignment, the slots that suit a much smaller block can be of the same size.
      if (slots !== 0 && slab !== span) {
        const target = takeSlot(table, slab, slotSize, slots)
        copier(target, pointer, bytes < size ? bytes | 0 : size)
        freeSlot(state, span, shape, free, bit)
        return target
      }
    } else {
      if (shape !== SINGLE || offset !== 0) return super.realloc(pointer, bytes)
      if (resizeSingle(state, span, unitsFor(state, bytes))) return pointer
      size = table[span + SIZE] * UNIT
    }
    const target = this.malloc(bytes)
    if (target === NULL) return super.realloc(pointer, bytes)
    copier(target, pointer, Math.min(bytes, size))
    this.free(pointer)
    return target
  }

  private mallocLarge(bytes: number): number {
    return isSize(bytes, MAX_PLAIN_SIZE) ? allocateInNewSpan(this.state, bytes, 0) : super.malloc(bytes)
  }
}

/**
 * The default scheme: quick, and about as tight as C's `malloc`.
 *
 * @example
 * const heap = createHeap({ size: 64 << 20, scheme: fast, align: 16 })
 * heap.free(heap.malloc(100))
 */
export const fast: Scheme = {
  name: 'fast',
  align: UNIT,
  create(region, align) {
    const state = new State(region, align)
    return align <= SMALL_BYTES ? new FastHeap(state, region, align) : new FastAllocator(state)
  },
}
