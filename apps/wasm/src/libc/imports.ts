/** The imports that runtime/imports.h and runtime/lib declare. The engine passes each pointer and size as signed. */
import { HeapError, NULL, readString } from '@mem/allocator'
import { LIBREQ, THREADREQ } from '@mem/machine'
import { type CallSite, ProgramError } from '../errors.ts'
import { BadPointers } from './bad-pointers.ts'
import type { Core } from './core.ts'
import type { Pool, ProgramHeap } from './heap.ts'
import { programBreak } from './program-break.ts'

export function heapImports(heap: ProgramHeap, { space, backtraces }: Core) {
  const badPointers = new BadPointers()

  /** Any other error, such as that of a failing swap, stays as it is. */
  function blame(error: unknown, call: string, pointer: number, given: CallSite[] = []): unknown {
    if (!(error instanceof HeapError)) return error
    const problem = error.code === 'INVALID_POINTER' ? badPointers.describe(call, pointer, error) : error.message
    return new ProgramError('HEAP_MISUSE', problem, [...given, ...backtraces.current()])
  }

  /** The place that a call of <mem.h> was told to name. */
  function givenSite(name: string, file: number, line: number): CallSite[] {
    return file === NULL ? [] : [{ name, file: readString(space, file >>> 0), line, user: true }]
  }

  function poolOf(request: number): Pool {
    if (request === THREADREQ || request === LIBREQ) return request === LIBREQ ? 'kernel' : 'thread'
    throw new HeapError('INVALID_ARGUMENT', `a request must be THREADREQ or LIBREQ, not ${request}`)
  }

  return {
    malloc: (bytes: number) => heap.allocate(bytes >>> 0, 'thread'),
    calloc: (bytes: number) => heap.calloc(bytes >>> 0),
    aligned_alloc: (alignment: number, bytes: number) => heap.alignedAlloc(alignment >>> 0, bytes >>> 0),
    library_malloc: (bytes: number) => heap.allocate(bytes >>> 0, 'library'),
    shalloc: (bytes: number) => heap.allocate(bytes >>> 0, 'shared'),
    sbrk: programBreak(space),

    free(pointer: number): void {
      try {
        heap.free(pointer >>> 0)
      } catch (error) {
        throw blame(error, 'free', pointer >>> 0)
      }
      badPointers.noteFree(pointer)
    },

    realloc(pointer: number, bytes: number): number {
      try {
        const target = heap.realloc(pointer >>> 0, bytes >>> 0)
        if (target !== NULL && target !== pointer >>> 0) badPointers.noteFree(pointer)
        return target
      } catch (error) {
        throw blame(error, 'realloc', pointer >>> 0)
      }
    },

    usable_size(pointer: number): number {
      try {
        return heap.usableSize(pointer >>> 0)
      } catch (error) {
        throw blame(error, 'malloc_usable_size', pointer >>> 0)
      }
    },

    myallocate(bytes: number, file: number, line: number, request: number): number {
      try {
        return heap.allocate(bytes >>> 0, poolOf(request))
      } catch (error) {
        throw blame(error, 'myallocate', NULL, givenSite('myallocate', file, line))
      }
    },

    mydeallocate(pointer: number, file: number, line: number, request: number): void {
      try {
        heap.free(pointer >>> 0, poolOf(request))
      } catch (error) {
        throw blame(error, 'free', pointer >>> 0, givenSite('mydeallocate', file, line))
      }
      badPointers.noteFree(pointer)
    },
  }
}
