/** `malloc` and its family. Each call goes to the heap that it concerns: the caller's own, or the shared one. */
import { HeapError, NULL } from '@mem/allocator'
import { checkSize } from './arguments.ts'
import { describe, hex } from './errors.ts'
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
  { sharedHeap, createContext }: System,
  threads: ThreadTable,
  status: Status,
  events: Listeners<MachineEvent>,
): HeapCalls {
  const privateHeaps = createContext !== undefined

  /** The heap in which the caller allocates. */
  function callersHeap(call: string): MachineHeap {
    if (privateHeaps) return threads.caller(call).heap
    status.checkOpen()
    return sharedHeap
  }

  /** The heap in which the caller may have a block at `pointer`. */
  function heapOf(call: string, pointer: number): MachineHeap {
    const { running } = threads
    if (isPointer(pointer) && pointer !== running?.stack?.base) {
      if (privateHeaps && running?.heap.holds(pointer)) return running.heap
      status.checkOpen()
      if (!privateHeaps || sharedHeap.holds(pointer)) return sharedHeap
    }
    status.checkOpen()
    throw foreignPointer(threads, call, pointer)
  }

  function granted(pointer: number): number {
    if (pointer !== NULL) events.emit?.({ type: 'malloc', thread: threads.runningId, address: pointer })
    return pointer
  }

  function freed(pointer: number): void {
    events.emit?.({ type: 'free', thread: threads.runningId, address: pointer })
  }

  function malloc(bytes: number): number {
    return granted(callersHeap('malloc').malloc(bytes))
  }

  return {
    malloc,
    calloc: (count, bytes) => granted(callersHeap('calloc').calloc(count, bytes)),
    alignedAlloc: (alignment, bytes) => granted(callersHeap('alignedAlloc').alignedAlloc(alignment, bytes)),
    usableSize: (pointer) => heapOf('usableSize', pointer).usableSize(pointer),

    realloc(pointer, bytes) {
      if (pointer === NULL) return malloc(bytes)
      const target = heapOf('realloc', pointer).realloc(pointer, bytes)
      if (target !== NULL || bytes === 0) freed(pointer)
      return granted(target)
    },

    free(pointer) {
      if (pointer === NULL) return status.checkOpen()
      heapOf('free', pointer).free(pointer)
      freed(pointer)
    },

    shalloc(bytes) {
      status.checkOpen()
      return granted(sharedHeap.malloc(bytes))
    },

    alloca(bytes) {
      const caller = threads.caller('alloca')
      checkSize('alloca', bytes)
      if (caller.stack === undefined) {
        const base = caller.heap.alignedAlloc(STACK_ALIGN, STACK_BYTES)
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
  if (stack && pointer >= stack.base && pointer < stack.base + STACK_BYTES) cause = 'it is on the stack'
  return new HeapError('INVALID_POINTER', `${call}: ${hex(pointer)} starts no live block of ${thread.name}: ${cause}`)
}
