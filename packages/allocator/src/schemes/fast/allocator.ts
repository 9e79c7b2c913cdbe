/** `fast` as an `Allocator`. */
import type { Block } from '../../heap.ts'
import type { Allocator } from '../../scheme.ts'
import { allocate, deallocate, resize, sizeOf } from './calls.ts'
import { checkTables, walkBlocks } from './inspect.ts'
import { trim } from './reclaim.ts'
import { mergeDeferred } from './spans.ts'
import type { State } from './state.ts'

export class FastAllocator implements Allocator {
  constructor(private readonly state: State) {}

  get footprint(): number {
    return this.state.footprint
  }

  allocate(bytes: number, alignment: number): number {
    return allocate(this.state, bytes, alignment)
  }

  deallocate(pointer: number): boolean {
    return deallocate(this.state, pointer)
  }

  sizeOf(pointer: number): number {
    return sizeOf(this.state, pointer)
  }

  resize(pointer: number, bytes: number): boolean {
    return resize(this.state, pointer, bytes)
  }

  trim(): void {
    mergeDeferred(this.state)
    trim(this.state)
  }

  blocks(): Iterable<Block> {
    mergeDeferred(this.state)
    return walkBlocks(this.state)
  }

  check(): void {
    mergeDeferred(this.state)
    checkTables(this.state)
  }
}
