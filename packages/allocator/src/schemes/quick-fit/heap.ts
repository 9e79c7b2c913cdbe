/**
 * The common calls of `quickFit`. Each heap has closures of its own for them. Where a call site sees one heap, V8 takes
 * what they close over for constants, so the table's address and length are written into the machine code. That
 * holds for parameters that are never assigned to, and not for the fields of an object.
 */
import { isMultiple, isSize } from '../../arguments.ts'
import { CompleteHeap } from '../../complete-heap.ts'
import { type Heap, NULL } from '../../heap.ts'
import type { Region } from '../../region.ts'
import { type Copier, copierOf } from '../parts/copy.ts'
import { keepsBlock, type QuickFitAllocator } from './allocator.ts'
import { classOf, MAX_CLASS_BYTES, STEP, STEP_SHIFT, sizeOfClass } from './classes.ts'
import { give, liveClassAt, take, topOf } from './tables.ts'

/** A block that `realloc` moves is copied at once up to this size. A larger one may grow where it stands. */
const MOST_MOVED_BYTES = 2048
/** A small block that outgrows its class gets twice what it asks for, since it is likely to grow again. */
const MOST_DOUBLED_BYTES = 256

export class QuickFitHeap extends CompleteHeap<QuickFitAllocator> {
  constructor(allocator: QuickFitAllocator, region: Region, align: number) {
    super(allocator, region, align)
    const { table, firstCell, cellCount } = allocator.tables
    const alignMask = align === STEP ? 0 : (align - 1) | 0
    const copier = copierOf(region)
    this.malloc = this.mallocOver(allocator, table, firstCell, alignMask)
    this.free = this.freeOver(allocator, table, firstCell, cellCount)
    if (copier) this.realloc = this.reallocOver(allocator, table, firstCell, cellCount, alignMask, copier)
  }

  private mallocOver(
    allocator: QuickFitAllocator,
    table: Int32Array,
    firstCell: number,
    alignMask: number,
  ): Heap['malloc'] {
    return (bytes) => {
      if (typeof bytes === 'number') {
        const last = (bytes - 1) & (MAX_CLASS_BYTES - 1)
        if (last + 1 === bytes) {
          const sizeClass = classOf(last | alignMask)
          const top = topOf(table, sizeClass)
          const block = table[top]
          if (block > 0) return take(table, firstCell, sizeClass, top, block)
          return allocator.allocate(bytes, this.align) >>> 0
        }
      }
      return super.malloc(bytes) >>> 0
    }
  }

  private freeOver(
    allocator: QuickFitAllocator,
    table: Int32Array,
    firstCell: number,
    cellCount: number,
  ): Heap['free'] {
    return (pointer) => {
      if (isMultiple(pointer, STEP)) {
        if (give(table, firstCell, cellCount, pointer >>> STEP_SHIFT) || allocator.deallocate(pointer)) return
      }
      super.free(pointer)
    }
  }

  private reallocOver(
    allocator: QuickFitAllocator,
    table: Int32Array,
    firstCell: number,
    cellCount: number,
    alignMask: number,
    copier: Copier,
  ): Heap['realloc'] {
    return (pointer, bytes) => {
      if (!isMultiple(pointer, STEP) || !isSize(bytes, MAX_CLASS_BYTES - 1) || bytes === 0)
        return super.realloc(pointer, bytes)
      if (pointer === NULL) return this.malloc(bytes)
      const block = pointer >>> STEP_SHIFT
      const sizeClass = liveClassAt(table, firstCell, cellCount, block)
      if (sizeClass < 0) return super.realloc(pointer, bytes)
      const size = sizeOfClass(sizeClass) << STEP_SHIFT
      if (keepsBlock(bytes, size)) return pointer
      const kept = bytes < size ? (bytes + STEP - 1) & -STEP : size
      if (kept > MOST_MOVED_BYTES && allocator.resize(pointer, bytes)) return pointer
      const wanted = bytes > size && bytes <= MOST_DOUBLED_BYTES ? bytes << 1 : bytes | 0
      const newClass = classOf((wanted - 1) | alignMask)
      const top = topOf(table, newClass)
      const taken = table[top]
      const target =
        taken > 0 ? take(table, firstCell, newClass, top, taken) : allocator.allocate(wanted, this.align) >>> 0
      if (target === NULL) return super.realloc(pointer, bytes)
      copier(target, pointer, kept)
      if (!give(table, firstCell, cellCount, block)) allocator.deallocate(pointer)
      return target
    }
  }
}
