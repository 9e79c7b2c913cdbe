/** Records a program's allocations as a `.rep` trace: `a ID SIZE`, `r ID SIZE` and `f ID`. */
import { NULL } from '@mem/allocator'
import { currentThread } from '@mem/threads'
import type { ProgramHeap } from '../libc/heap.ts'
import type { TraceWriter } from './trace-writer.ts'

/** A `Map` holds 2^24 entries at most, so there is one for each stretch of addresses. */
const STRETCH_SHIFT = 24

/** With `privateHeaps`, two threads may have blocks at one address. Failed calls and the library's own are left out. */
export function recordedHeap(inner: ProgramHeap, trace: TraceWriter, privateHeaps: boolean): ProgramHeap {
  const stretches = Array.from({ length: 2 ** (32 - STRETCH_SHIFT) }, () => new Map<number, number>())
  const idsNear = (pointer: number) => stretches[pointer >>> STRETCH_SHIFT]
  const ownKey = (pointer: number) => (privateHeaps ? (currentThread().id + 1) * 2 ** 32 + pointer : pointer)
  let nextId = 0

  function granted(pointer: number, bytes: number, shared = false): number {
    if (pointer === NULL) return NULL
    idsNear(pointer).set(shared ? pointer : ownKey(pointer), nextId)
    trace.line(`a ${nextId++} ${bytes}`)
    return pointer
  }

  function take(pointer: number): { id: number | undefined; shared: boolean } {
    const ids = idsNear(pointer)
    const key = ids.has(ownKey(pointer)) ? ownKey(pointer) : pointer
    const id = ids.get(key)
    ids.delete(key)
    return { id, shared: key === pointer }
  }

  return {
    allocate(bytes, pool) {
      const pointer = inner.allocate(bytes, pool)
      return pool === 'library' ? pointer : granted(pointer, bytes, pool !== 'thread')
    },
    calloc: (bytes) => granted(inner.calloc(bytes), bytes),
    alignedAlloc: (alignment, bytes) => granted(inner.alignedAlloc(alignment, bytes), bytes),
    realloc(pointer, bytes) {
      const target = inner.realloc(pointer, bytes)
      if (target === NULL) return NULL
      const { id, shared } = take(pointer)
      if (id === undefined) return target
      idsNear(target).set(shared ? target : ownKey(target), id)
      trace.line(`r ${id} ${bytes}`)
      return target
    },
    free(pointer, pool) {
      inner.free(pointer, pool)
      const { id } = take(pointer)
      if (id !== undefined) trace.line(`f ${id}`)
    },
    usableSize: (pointer) => inner.usableSize(pointer),
  }
}
