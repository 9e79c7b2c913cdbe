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
import { FlatMemory, NULL, type Scheme } from '@mem/allocator'
import { MachineError } from './errors.ts'
import { fixedArena, type SingleHeap } from './heaps/single-heap.ts'
import { NONE } from './pages.ts'
import { STACK_ALIGN, STACK_BYTES, Stack } from './stack.ts'

const ID = 0
const STACK_BASE = 4
const STACK_SIZE = 8
const STACK_POINTER = 12
const CONTROL_BYTES = 16

/** The heap starts here, so that `NULL` is never mapped. */
const NULL_BYTES = 64

export class Kernel {
  readonly arena: SingleHeap
  private readonly memory: FlatMemory
  private readonly records = new Map<number, { control: number; stack: number }>()

  constructor(
    physical: Uint8Array,
    readonly bytes: number,
    scheme: Scheme,
    readonly maxThreads: number,
  ) {
    this.memory = new FlatMemory(physical.buffer)
    this.arena = fixedArena({ memory: this.memory, start: NULL_BYTES, end: bytes }, scheme)
  }

  /** Makes a thread's control block and its stack, or refuses the thread. */
  admit(thread: number): Stack {
    if (this.records.size >= this.maxThreads) {
      throw new MachineError('THREAD_LIMIT', `spawn: ${this.maxThreads} threads are alive, which is the limit`)
    }
    const { arena, memory } = this
    const control = arena.malloc(CONTROL_BYTES)
    const stack = control === NULL ? NULL : arena.alignedAlloc(STACK_ALIGN, STACK_BYTES)
    if (stack === NULL) {
      if (control !== NULL) arena.free(control)
      throw new MachineError('THREAD_LIMIT', 'spawn: the kernel region has no room for another stack')
    }
    memory.fill(stack, 0, STACK_BYTES)
    memory.setUint32(control + ID, thread, true)
    memory.setUint32(control + STACK_BASE, stack, true)
    memory.setUint32(control + STACK_SIZE, STACK_BYTES, true)
    this.records.set(thread, { control, stack })
    return new Stack(stack, new DataView(memory.buffer, control + STACK_POINTER))
  }

  dismiss(thread: number): void {
    const record = this.records.get(thread)
    if (record === undefined) return
    this.records.delete(thread)
    this.arena.free(record.stack)
    this.arena.free(record.control)
  }

  covers(address: number): boolean {
    return address >= 0 && address < this.bytes
  }

  /** Whether `pointer` starts a control block or a stack. */
  isRecord(pointer: number): boolean {
    return [...this.records.values()].some(({ control, stack }) => pointer === control || pointer === stack)
  }

  /** The thread whose stack holds `address`, or -1. */
  holderOf(address: number): number {
    for (const [thread, { stack }] of this.records) if (address >= stack && address < stack + STACK_BYTES) return thread
    return NONE
  }

  /** The first address from `start` up to `end` that `thread` may not touch, if there is one in this region. */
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
