/**
 * The addresses that a program sees, and the machine behind them.
 *
 *   0      64 KiB              1 GiB                  3 GiB                      4 GiB
 *   ┌──────┬───────────────┬───┬──────────────────────┬─────┬────────┬───────┬───┐
 *   │ NULL │ static data   │ … │ the preset's, if any │  …  │ stacks │ main's│   │
 *   └──────┴───────────────┴───┴──────────────────────┴─────┴────────┴───────┴───┘
 *
 * On `posix` all of it is that machine's, and the heap lies above the static data. Any other preset has addresses of
 * its own from 0, and a capacity that is meant for `malloc` alone. Its addresses are then seen from 1 GiB on, and a
 * second machine, a `posix` one, holds what all threads share: static data, stacks and the C library's blocks.
 * A module that is not from `mem cc` has just its memory, from address 0.
 */
import { type Memory, NULL } from '@mem/allocator'
import { createMachine, type Machine, type MachineOptions, SegmentationFault } from '@mem/machine'
import { ADDRESS_PAGES, PAGE_SHIFT, RAM } from './layout.ts'
import type { Ram } from './ram.ts'

/** The RAM of the second machine. */
export const COMMON_BYTES = 16 * 2 ** 20

const PRESET_BASE = 2 ** 30
/** `standard` has its shared pages at its very end, and so they are seen just below the base. */
const PRESET_START = PRESET_BASE - 65536
const PRESET_BYTES = 2 ** 31
const BYTES_MOVED = 65536
const ACCESSORS = Object.getOwnPropertyNames(DataView.prototype).filter((name) => /^[gs]et/.test(name))
const METHODS = [...ACCESSORS, 'read', 'write', 'fill']

export class AddressSpace {
  /** The machine that the options describe. */
  readonly machine: Machine
  /** The machine of what all threads share. On `posix` it is the same one. */
  readonly common: Machine
  /** The running thread's view, by the program's addresses. */
  readonly memory: Memory
  private readonly commonRam: number

  constructor(ram: Ram, options: MachineOptions & { memory: number }, commonBytes = COMMON_BYTES) {
    const bytesAt = (start: number, length: number) => ram.bytes.subarray(start, start + length)
    const split = options.preset !== 'posix'
    this.commonRam = split ? RAM + options.memory : RAM
    this.machine = createMachine(Object.assign({}, options, { memory: bytesAt(RAM, options.memory) }))
    this.common = split
      ? createMachine({ preset: 'posix', memory: bytesAt(this.commonRam, commonBytes) })
      : this.machine
    this.memory = split ? this.joinedMemory() : this.machine.memory
    this.common.mmu.onInvalidate((page) => ram.invalidate(page))
    if (split) {
      // So that the C library's heap cannot grow into the preset's addresses.
      this.common.mmap(PRESET_START, PRESET_BYTES)
      this.machine.mmu.onInvalidate((page) => ram.invalidate((page + (PRESET_BASE >> PAGE_SHIFT)) % ADDRESS_PAGES))
    }
  }

  /** Whether an address belongs to a preset other than `posix`. */
  inPreset(address: number): boolean {
    return this.common !== this.machine && (address - PRESET_START) >>> 0 < PRESET_BYTES
  }

  /** The address that `machine` has for one of the program's. */
  toMachine(address: number): number {
    return this.common === this.machine ? address : (address - PRESET_BASE) >>> 0
  }

  /** The program's address for a pointer of `machine`. `NULL` stays `NULL`. */
  fromMachine(pointer: number): number {
    return pointer === NULL || this.common === this.machine ? pointer : (pointer + PRESET_BASE) >>> 0
  }

  /** Maps zeroed pages for all threads. False if any of them is taken, or is the preset's. */
  map(address: number, bytes: number): boolean {
    if (bytes <= 0) return true
    const apart = address + bytes <= PRESET_START || address >= PRESET_START + PRESET_BYTES
    return (apart || this.common === this.machine) && this.common.mmap(address, bytes)
  }

  /** The real address for an access by the running thread, or -1 if it has to go through `memory`. */
  translate(address: number, write: boolean): number {
    const access = write ? 'read-write' : 'read-only'
    const inPreset = this.inPreset(address)
    const physical = inPreset
      ? this.machine.mmu.translate(this.toMachine(address), access)
      : this.common.mmu.translate(address, access)
    return physical < 0 ? -1 : physical + (inPreset ? RAM : this.commonRam)
  }

  close(): void {
    try {
      this.machine.close()
    } finally {
      this.common.close()
    }
  }

  /** A `Memory` that hands each call to the machine whose address it names. It is on no hot path. */
  private joinedMemory(): Memory {
    type Method = (address: number, ...rest: unknown[]) => unknown
    const route = (name: string): Method => {
      const call = ({ memory }: Machine, ...args: Parameters<Method>) =>
        (Reflect.get(memory, name) as Method).apply(memory, args)
      return (address, ...rest) => {
        if (!this.inPreset(address)) return call(this.common, address, ...rest)
        try {
          return call(this.machine, this.toMachine(address), ...rest)
        } catch (error) {
          if (!(error instanceof SegmentationFault)) throw error
          throw new SegmentationFault((error.address + PRESET_BASE) >>> 0, error.thread, error.owner)
        }
      }
    }
    const memory = {
      byteLength: 2 ** 32,
      copy: (target: number, source: number, length: number) => copyThrough(memory, target, source, length),
    } as Memory
    for (const name of METHODS) if (name in this.common.memory) Reflect.set(memory, name, route(name))
    return memory
  }
}

/** `memmove`, by way of a buffer. */
export function copyThrough(memory: Memory, target: number, source: number, length: number): void {
  const buffer = new Uint8Array(Math.min(length, BYTES_MOVED))
  for (let done = 0; done < length; done += buffer.length) {
    const part = buffer.subarray(0, length - done)
    const offset = target > source ? length - done - part.length : done
    memory.read(source + offset, part)
    memory.write(target + offset, part)
  }
}
