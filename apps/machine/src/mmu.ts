/**
 * The memory management unit: it decides whether the running thread may touch an address, and where in RAM that is.
 * `machine.memory` and a processor both go through it.
 *
 *   a page is   if                                    a translation of it ends
 *   private     its key is the running thread's       when the pager says so, and at the next switch
 *   shared      it is among the RAM's shared pages    when the pager says so
 *   kernel's    the kernel region covers it           there is none: each access is checked, byte by byte
 *
 * Any other address is a segmentation fault. A page that is only swapped out is not: the pager restores it.
 */
import type { Memory } from '@mem/allocator'
import type { Access } from '@mem/pager'
import { describe, refuseArgument } from './errors.ts'
import { Listeners } from './listeners.ts'
import { PageSet } from './page-set.ts'
import { NONE, PAGE_SHIFT, PAGE_SIZE, pageOf } from './pages.ts'
import type { Context, System } from './presets/preset.ts'
import type { AddressSpace } from './ram.ts'
import type { Status } from './status.ts'

/**
 * For a processor that keeps translations of its own, and reaches physical memory directly.
 *
 * @example
 * const at = machine.mmu.translate(pointer, 'read-write')
 * if (at >= 0) ram[at] = 7 // `ram` is the Uint8Array that was given as `memory`
 * else machine.memory.setUint8(pointer, 7)
 */
export interface Mmu {
  /**
   * The physical address of `address`, for the running thread, which may then use the whole page with that access
   * until it is invalidated. -1 if the page cannot be used directly: `machine.memory` then serves the access, or throws
   * the `SegmentationFault`. It may bring the page in, so it may invalidate others, or throw a `SwapError`.
   */
  translate(address: number, access: Access): number
  /**
   * Calls `listener` with the number of each page whose translation ends, until the function that this returns is
   * called. The listener must not use the machine.
   */
  onInvalidate(listener: (page: number) => void): () => void
}

const NO_KEYS = new Int32Array(0)

export class MemoryManagementUnit {
  readonly invalidations = new Listeners<number>()
  /** The registers, which are all that a switch loads, however much memory there is. */
  private thread = NONE
  private space: AddressSpace
  private keys: Int32Array = NO_KEYS
  private key = 0
  private sharedPages: PageSet
  /** The private pages whose translations have been given out since the last switch, and still hold. */
  private readonly translated = new Set<number>()

  constructor(
    private readonly system: System,
    private readonly status: Status,
    /** Makes the error for the first address that is out of reach. */
    private readonly fault: (address: number) => Error,
  ) {
    this.space = system.ram.sharedSpace
    this.sharedPages = system.ram.sharedPages
  }

  /** Throws unless the running thread may touch all of these bytes. Returns the memory that has them. */
  permit(address: number, length: number): Memory {
    if (typeof address === 'number' && address >>> 0 === address && (address & (PAGE_SIZE - 1)) + length <= PAGE_SIZE) {
      const page = address >>> PAGE_SHIFT
      if (this.isPrivate(page) || this.sharedPages.has(page)) return this.space
    }
    return this.permitRange(address, length)
  }

  translate(address: number, access: Access): number {
    if (access !== 'read-only' && access !== 'read-write') {
      refuseArgument(`translate: the access must be "read-only" or "read-write", not ${describe(access)}`)
    }
    if (typeof address === 'number' && address >>> 0 === address) {
      const page = address >>> PAGE_SHIFT
      if (this.sharedPages.has(page)) return this.system.ram.sharedSpace.translate(address, access)
      if (this.isPrivate(page)) return this.translatePrivate(address, access)
    }
    this.checkRange(address, 0)
    return NONE
  }

  /** Switches to a thread. */
  load({ owner, space, keys, key }: Pick<Context, 'owner' | 'space' | 'keys' | 'key'>): void {
    if (this.translated.size > 0) this.flush()
    this.thread = owner
    this.space = space
    this.keys = keys
    this.key = key
  }

  /** Leaves only the shared pages within reach. */
  unload(): void {
    this.load({ owner: NONE, space: this.system.ram.sharedSpace, keys: NO_KEYS, key: 0 })
  }

  /** The pager has ended a translation. One of a thread that is not running has ended already, at the switch. */
  invalidate(space: AddressSpace, page: number): void {
    const held = space === this.system.ram.sharedSpace || (space === this.space && this.translated.delete(page))
    if (held) this.invalidations.emit?.(page)
  }

  /** Sends every access to the slow path, which finds the machine closed. */
  close(): void {
    this.sharedPages = new PageSet()
  }

  /** The length is tested since V8 is slow to read past the end of an array. */
  private isPrivate(page: number): boolean {
    return page < this.keys.length && this.keys[page] === this.key
  }

  private translatePrivate(address: number, access: Access): number {
    const physical = this.space.translate(address, access)
    if (physical !== NONE) this.translated.add(address >>> PAGE_SHIFT)
    return physical
  }

  private flush(): void {
    for (const page of this.translated) this.invalidations.emit?.(page)
    this.translated.clear()
  }

  private permitRange(address: number, length: number): Memory {
    this.checkRange(address, length)
    const { kernel } = this.system
    const end = address + length
    for (let at = address; at < end; at = (pageOf(at) + 1) * PAGE_SIZE) {
      if (this.isPrivate(pageOf(at)) || this.sharedPages.has(pageOf(at))) continue
      const forbidden = kernel?.covers(at) ? kernel.firstForbidden(this.thread, at, end) : at
      if (forbidden !== undefined) throw this.fault(forbidden)
    }
    return this.space
  }

  private checkRange(address: number, length: number): void {
    this.status.checkOpen()
    if (!Number.isInteger(address)) refuseNumber('an address', address)
    if (!Number.isInteger(length) || length < 0) refuseNumber('a length', length)
  }
}

function refuseNumber(what: string, value: unknown): never {
  refuseArgument(`${what} must be a whole number, 0 or more, not ${describe(value)}`)
}
