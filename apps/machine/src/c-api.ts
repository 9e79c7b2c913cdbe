/** The entry points of a C library whose `malloc` and `free` are macros that pass `__FILE__` and `__LINE__`. */
import { HeapError, NULL } from '@mem/allocator'
import { describe, refuseArgument } from './errors.ts'
import type { HeapCalls } from './malloc.ts'
import type { System } from './presets/preset.ts'
import type { Status } from './status.ts'

/** A request of a thread, for the user region. */
export const THREADREQ = 1
/** A request of the library, for the kernel region. A preset that has none serves it as `shalloc` does. */
export const LIBREQ = 0

export type Request = typeof THREADREQ | typeof LIBREQ

/** Whatever these throw has `file:line: ` at the front of its message. */
export interface CCalls {
  myallocate(size: number, file: string, line: number, request: Request): number
  /** `request` must be the one that the block was allocated with. */
  mydeallocate(pointer: number, file: string, line: number, request: Request): void
  /** The two above, with `THREADREQ`. */
  umalloc(size: number, file: string, line: number): number
  ufree(pointer: number, file: string, line: number): void
}

export function cCalls({ kernel, sharedHeap }: System, heap: HeapCalls, status: Status): CCalls {
  const library = kernel?.heap ?? sharedHeap

  function isLibrary(request: Request): boolean {
    status.checkOpen()
    if (request === LIBREQ || request === THREADREQ) return request === LIBREQ
    return refuseArgument(`a request must be THREADREQ or LIBREQ, not ${describe(request)}`)
  }

  function myallocate(size: number, file: string, line: number, request: Request): number {
    try {
      if (!isLibrary(request)) return heap.malloc(size)
      return kernel ? library.malloc(size) : heap.shalloc(size)
    } catch (error) {
      throw located(error, file, line)
    }
  }

  function mydeallocate(pointer: number, file: string, line: number, request: Request): void {
    try {
      if (isLibrary(request) && pointer !== NULL) freeLibrary(pointer)
      else heap.free(pointer)
    } catch (error) {
      throw located(error, file, line)
    }
  }

  function freeLibrary(pointer: number): void {
    if (typeof pointer !== 'number' || !library.holds(pointer) || kernel?.isRecord(pointer)) {
      throw new HeapError('INVALID_POINTER', `free: ${describe(pointer)} was not allocated with LIBREQ`)
    }
    if (kernel) library.free(pointer)
    else heap.free(pointer)
  }

  return {
    myallocate,
    mydeallocate,
    umalloc: (size, file, line) => myallocate(size, file, line, THREADREQ),
    ufree: (pointer, file, line) => mydeallocate(pointer, file, line, THREADREQ),
  }
}

/** The same error, so that its class and code stay. */
function located(error: unknown, file: string, line: number): unknown {
  if (!(error instanceof Error)) return error
  const { message, stack } = error
  error.message = `${String(file)}:${String(line)}: ${message}`
  error.stack = stack?.replace(message, () => error.message)
  return error
}
