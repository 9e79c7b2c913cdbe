/** `malloc` and its family. Each call goes to the heap that it concerns: the caller's own, or the shared one. */
import { HeapError, NULL } from '@mem/allocator'
import { checkSize, describe, hex } from './errors.ts'
import type { MachineHeap } from './heap.ts'
import type { MachineEvent } from './inspect/types.ts'
import type { Listeners } from './listeners.ts'
import type { System } from './presets/preset.ts'
import { checkMark, STACK_ALIGN, STACK_BYTES, Stack } from './stack.ts'
import type { Status } from './status.ts'
import type { ThreadTable } from './threads.ts'

/**
 * The calling thread's heap; on `posix`, the one heap, which needs no thread. As with any `Heap`, `NULL` means no room,
 * and misuse throws a `HeapError` and changes nothing. `realloc`, `usableSize` and `free` take shared blocks too.
 */
export interface HeapCalls {
  malloc(bytes: number): number
  calloc(count: number, bytes: number): number
  realloc(pointer: number, bytes: number): number
  alignedAlloc(alignment: number, bytes: number): number
  usableSize(pointer: number): number
  free(pointer: number): void
  /** A block that every thread sees and any may free, or `NULL`. It outlives its thread, and needs none. */
  shalloc(bytes: number): number
  /** Bytes of the thread's 16 KiB stack, which last until `stackRestore` or its end. Throws on overflow. */
  alloca(bytes: number): number
  /** A mark for `stackRestore`, which takes back all that `alloca` has given since. */
  stackSave(): number
  stackRestore(mark: number): void
}

export function heapCalls(
  { sharedHeap }: System,
  threads: ThreadTable,
  status: Status,
  events: Listeners<MachineEvent>,
): HeapCalls {
  /** The heap in which the caller may have a block at `pointer`: its own, as a rule. */
  function heapOf(call: string, pointer: number): MachineHeap {
    const { heap } = threads
    if (isPointer(pointer) && heap?.holds(pointer) && !threads.isStack(pointer)) return heap
    return sharedHeapOf(call, pointer)
  }

  function sharedHeapOf(call: string, pointer: number): MachineHeap {
    status.checkOpen()
    if (isPointer(pointer) && sharedHeap.holds(pointer) && !threads.isStack(pointer)) return sharedHeap
    throw foreignPointer(threads, call, pointer)
  }

  /** Apart from its callers, which V8 inlines only while they are short. */
  function report(type: 'malloc' | 'free', address: number): void {
    if (address !== NULL) events.emit?.({ type, thread: threads.runningId, address })
  }

  function granted(pointer: number): number {
    if (events.emit !== undefined) report('malloc', pointer)
    return pointer
  }

  function malloc(bytes: number): number {
    return granted(threads.callersHeap('malloc').malloc(bytes))
  }

  return {
    malloc,
    calloc: (count, bytes) => granted(threads.callersHeap('calloc').calloc(count, bytes)),
    alignedAlloc: (alignment, bytes) => granted(threads.callersHeap('alignedAlloc').alignedAlloc(alignment, bytes)),
    usableSize: (pointer) => heapOf('usableSize', pointer).usableSize(pointer),

    realloc(pointer, bytes) {
      if (pointer === NULL) return malloc(bytes)
      const target = heapOf('realloc', pointer).realloc(pointer, bytes)
      if (target !== NULL || bytes === 0) report('free', pointer)
      return granted(target)
    },

    free(pointer) {
      if (pointer === NULL) return status.checkOpen()
      heapOf('free', pointer).free(pointer)
      if (events.emit !== undefined) report('free', pointer)
    },

    shalloc(bytes) {
      status.checkOpen()
      return granted(sharedHeap.malloc(bytes))
    },

    alloca(bytes) {
      const caller = threads.caller('alloca')
      checkSize('alloca', bytes)
      if (caller.stack === undefined) {
        const base = threads.callersHeap('alloca').alignedAlloc(STACK_ALIGN, STACK_BYTES)
        if (base === NULL) return NULL
        caller.stack = new Stack(base)
      }
      return caller.stack.push(bytes)
    },

    stackSave: () => threads.caller('stackSave').stack?.depth ?? 0,

    stackRestore(mark) {
      const { stack } = threads.caller('stackRestore')
      checkMark(mark, stack?.depth ?? 0)
      stack?.popTo(mark)
    },
  }
}

function isPointer(value: number): boolean {
  return typeof value === 'number' && value >>> 0 === value
}

/** The error for a pointer that lies in no heap of the caller. */
function foreignPointer(threads: ThreadTable, call: string, pointer: number): HeapError {
  if (!isPointer(pointer)) {
    const problem = `${describe(pointer)} is no pointer, which is an unsigned 32-bit integer`
    return new HeapError('INVALID_POINTER', `${call}: ${problem}`)
  }
  const { thread, stack } = threads.caller(call)
  const owner = threads.ownerOf(pointer)
  let cause = owner === undefined ? 'it was freed already, or never allocated' : `it belongs to ${owner}`
  if (stack?.holds(pointer)) cause = 'it is on the stack'
  return new HeapError('INVALID_POINTER', `${call}: ${hex(pointer)} starts no live block of ${thread.name}: ${cause}`)
}
