import { FlatMemory, type Memory } from '../memory.ts'
import type { Region } from '../region.ts'

const WASM_PAGE = 65536

/** The part of a `WebAssembly.Memory` that this package uses, so that its types need no DOM library. */
export interface WasmMemory {
  readonly buffer: ArrayBufferLike
  /** A memory64 counts its pages in bigints. */
  grow(pages: number | bigint): number | bigint
}

/** Only the error tells a memory64 from a 32-bit memory. */
function addPages(wasm: WasmMemory, pages: number): void {
  try {
    wasm.grow(pages)
  } catch (error) {
    if ((error as Error)?.name !== 'TypeError') throw error
    wasm.grow(BigInt(pages))
  }
}

/** A wasm memory from `start` up to `end`, grown on demand. Those addresses are the heap's, whoever grows it. */
export class WasmRegion implements Region {
  readonly pageSize = WASM_PAGE
  private buffer: ArrayBufferLike
  private view: FlatMemory

  constructor(
    private readonly wasm: WasmMemory,
    readonly start: number,
    readonly end: number,
    private readonly onGrow?: (memory: Memory) => void,
  ) {
    this.buffer = wasm.buffer
    this.view = new FlatMemory(this.buffer)
  }

  get memory(): FlatMemory {
    if (this.wasm.buffer !== this.buffer) this.follow()
    return this.view
  }

  acquire(address: number, bytes: number): boolean {
    const needed = address + bytes
    if (needed > this.end) return false
    const size = this.wasm.buffer.byteLength
    if (needed <= size) return true
    // Each growth replaces the buffer and may start a garbage collection, so ask for a quarter more.
    const generous = Math.min(Math.max(needed, size * 1.25), this.end)
    if (!this.grow(generous - size) && !this.grow(needed - size)) return false
    this.follow()
    return true
  }

  private grow(bytes: number): boolean {
    try {
      addPages(this.wasm, Math.ceil(bytes / WASM_PAGE))
      return true
    } catch (error) {
      if (error instanceof RangeError) return false
      throw error
    }
  }

  private follow(): void {
    this.buffer = this.wasm.buffer
    this.view = new FlatMemory(this.buffer)
    this.onGrow?.(this.view)
  }
}
