/** Serves the accesses that miss the TLB, from the machine's MMU. */
import type { Memory } from '@mem/allocator'
import { INDIVISIBLE, READ, WRITE } from '../binary/opcodes.ts'
import { type AddressSpace, copyThrough } from './address-space.ts'
import { BOUNCE, PAGE_SHIFT, PAGE_SIZE } from './layout.ts'
import type { Ram } from './ram.ts'

const NONE = -1
const MAX_ACCESS = 16

/**
 * Sees each access that misses, before any byte moves, and may throw to refuse it. A bulk operation is seen a page at
 * a time. It returns whether the page may go into the TLB, after which accesses to it are seen no more.
 */
export type Monitor = (address: number, length: number, write: boolean) => boolean

export class Tlb {
  monitors: Monitor[] = []
  /** By size: the start of the bounce buffer. */
  private readonly bounces: Uint8Array[]
  private bouncedAddress = 0
  private bouncedSize = 0

  constructor(
    private readonly ram: Ram,
    private readonly space: AddressSpace,
    /** Throws for an access that the module's own memory would not hold, or an atomic one that it would refuse. */
    private readonly checkAccess: (address: number, length: number, mode: number) => void,
  ) {
    this.bounces = Array.from({ length: MAX_ACCESS + 1 }, (_, size) => ram.bytes.subarray(BOUNCE, BOUNCE + size))
    ram.invalidateAll()
  }

  /** The real address at which to make an access. If that is the bounce buffer, a write must call `writeBack`. */
  miss(address: number, size: number, mode: number): number {
    this.checkAccess(address, size, mode)
    const write = (mode & WRITE) !== 0
    const whole = mode & INDIVISIBLE ? address % size === 0 : size <= bytesLeftInPage(address)
    if (whole) {
      const real = this.translate(address, size, write)
      if (real !== NONE) return real
    } else {
      const first = Math.min(size, bytesLeftInPage(address))
      this.translate(address, first, write)
      if (first < size) this.translate(address + first, size - first, write)
    }
    this.bouncedAddress = address
    this.bouncedSize = size
    if (mode & READ) this.space.memory.read(address, this.bounces[size])
    return BOUNCE
  }

  writeBack(): void {
    this.space.memory.write(this.bouncedAddress, this.bounces[this.bouncedSize])
  }

  fill(target: number, value: number, length: number): void {
    this.checkAccess(target, length, WRITE)
    for (let at = target, end = target + length; at < end; at += bytesLeftInPage(at)) {
      const part = Math.min(end - at, bytesLeftInPage(at))
      const real = this.realAddress(at, part, true)
      if (real === NONE) this.space.memory.fill(at, value & 0xff, part)
      else this.ram.bytes.fill(value, real, real + part)
    }
  }

  copy(target: number, source: number, length: number): void {
    this.checkAccess(source, length, READ)
    this.checkAccess(target, length, WRITE)
    const backwards = target > source && target < source + length
    for (let left = length, part = 0; left > 0; left -= part) {
      if (backwards) {
        part = Math.min(left, bytesBeforeInPage(source + left), bytesBeforeInPage(target + left))
        this.copyInPages(target + left - part, source + left - part, part)
      } else {
        const done = length - left
        part = Math.min(left, bytesLeftInPage(source + done), bytesLeftInPage(target + done))
        this.copyInPages(target + done, source + done, part)
      }
    }
  }

  /** Drops the translations of these bytes, so that the monitors see the next access to them. */
  flush(address: number, length: number): void {
    for (let at = address; at < address + length; at += bytesLeftInPage(at)) this.ram.invalidate(at >>> PAGE_SHIFT)
  }

  /** The running thread's memory, for the host to copy to and from on its behalf: the monitors see that too. */
  monitoredMemory(): Memory {
    const { memory } = this.space
    if (this.monitors.length === 0) return memory
    const monitored = (method: 'read' | 'write') => (address: number, bytes: Uint8Array) => {
      for (let at = address, end = address + bytes.length; at < end; at += bytesLeftInPage(at)) {
        for (const monitor of this.monitors) monitor(at, Math.min(end - at, bytesLeftInPage(at)), method === 'write')
      }
      memory[method](address, bytes)
    }
    return Object.assign(Object.create(memory), { read: monitored('read'), write: monitored('write') })
  }

  private copyInPages(target: number, source: number, length: number): void {
    this.realAddress(source, length, false)
    const to = this.realAddress(target, length, true)
    // Bringing the target in may have sent the source out.
    const from = this.ram.lookUp(source, false)
    if (to === NONE || from === NONE) copyThrough(this.space.memory, target, source, length)
    else this.ram.bytes.copyWithin(to, from, from + length)
  }

  private realAddress(address: number, length: number, write: boolean): number {
    const real = this.ram.lookUp(address, write)
    return real === NONE ? this.translate(address, length, write) : real
  }

  private translate(address: number, length: number, write: boolean): number {
    let enters = true
    for (const monitor of this.monitors) enters = monitor(address, length, write) && enters
    const real = this.space.translate(address, write)
    if (real !== NONE && enters) this.ram.enter(address, real, write)
    return real
  }
}

function bytesLeftInPage(address: number): number {
  return PAGE_SIZE - (address & (PAGE_SIZE - 1))
}

/** Of the page that ends at or holds `end`. */
function bytesBeforeInPage(end: number): number {
  return ((end - 1) & (PAGE_SIZE - 1)) + 1
}
