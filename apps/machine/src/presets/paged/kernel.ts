/**
 * The kernel region: a heap at the start of memory that is never paged. It holds the blocks of `LIBREQ` requests,
 * which every thread may touch, and for each thread a stack, which that thread alone may, and a control block of
 * four little-endian uint32s, which none may:
 *
 *   ┌────┬────────────┬────────────┬───────────────┐
 *   │ id │ stack base │ stack size │ stack pointer │
 *   └────┴────────────┴────────────┴───────────────┘
 *   0    4            8            12              16
 */
import { FlatMemory, firstFit, NULL } from '@mem/allocator'
import { MachineError } from '../../errors.ts'
import { fixedHeap, type MachineHeap } from '../../heap.ts'
import { MB } from '../../pages.ts'
import { STACK_ALIGN, STACK_BYTES, Stack } from '../../stack.ts'
import type { Kernel } from '../preset.ts'

export const KERNEL_BYTES = MB

const ID = 0
const STACK_BASE = 4
const STACK_SIZE = 8
const STACK_POINTER = 12
const CONTROL_BYTES = 16

/** The heap starts here, so that `NULL` is never mapped. */
const NULL_BYTES = 64

export class KernelRegion implements Kernel {
  readonly bytes = KERNEL_BYTES
  readonly maxThreads = 32
  readonly heap: MachineHeap
  private readonly memory: FlatMemory
  /** By thread id. */
  private readonly records = new Map<number, { control: number; stack: number }>()

  constructor(private readonly ram: Uint8Array) {
    this.memory = new FlatMemory(ram.buffer, ram.byteOffset, KERNEL_BYTES)
    this.heap = fixedHeap(this.memory, NULL_BYTES, KERNEL_BYTES, firstFit)
  }

  /** Makes a thread's control block and its stack, or refuses the thread. */
  addThread(thread: number): Stack {
    if (this.records.size >= this.maxThreads) {
      throw new MachineError('THREAD_LIMIT', `spawn: ${this.maxThreads} threads are alive, which is the limit`)
    }
    const { heap, memory } = this
    const control = heap.malloc(CONTROL_BYTES)
    const stack = control === NULL ? NULL : heap.alignedAlloc(STACK_ALIGN, STACK_BYTES)
    if (stack === NULL) {
      if (control !== NULL) heap.free(control)
      throw new MachineError('THREAD_LIMIT', 'spawn: the kernel region has no room for another stack')
    }
    memory.fill(stack, 0, STACK_BYTES)
    memory.setUint32(control + ID, thread, true)
    memory.setUint32(control + STACK_BASE, stack, true)
    memory.setUint32(control + STACK_SIZE, STACK_BYTES, true)
    this.records.set(thread, { control, stack })
    return new Stack(stack, new DataView(this.ram.buffer, this.ram.byteOffset + control + STACK_POINTER))
  }

  removeThread(thread: number): void {
    const record = this.records.get(thread)
    if (record === undefined) return
    this.records.delete(thread)
    this.heap.free(record.stack)
    this.heap.free(record.control)
  }

  covers(address: number): boolean {
    return address >= 0 && address < this.bytes
  }

  isRecord(pointer: number): boolean {
    return [...this.records.values()].some(({ control, stack }) => pointer === control || pointer === stack)
  }

  firstForbidden(thread: number, start: number, end: number): number | undefined {
    let first = start < NULL_BYTES ? start : end
    const forbid = (from: number, bytes: number) => {
      if (from + bytes > start) first = Math.min(first, Math.max(from, start))
    }
    for (const [owner, { control, stack }] of this.records) {
      forbid(control, CONTROL_BYTES)
      if (owner !== thread) forbid(stack, STACK_BYTES)
    }
    return first < end ? first : undefined
  }
}
