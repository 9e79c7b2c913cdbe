/** Sends each call to the arena that it concerns: the caller's own, or the shared one. */
import { HeapError, NULL } from '@mem/allocator'
import { describe, hex } from './errors.ts'
import { checkSize } from './heaps/arguments.ts'
import type { HeapCalls } from './machine.ts'
import type { Roster } from './roster.ts'
import { checkMark, STACK_ALIGN, STACK_BYTES, Stack } from './stack.ts'
import type { Arena } from './system.ts'

export function heapCalls(roster: Roster): HeapCalls {
  const { events } = roster
  const { shared } = roster.system

  function granted(pointer: number): number {
    if (pointer !== NULL) events.emit?.({ type: 'malloc', thread: roster.runningId, address: pointer })
    return pointer
  }

  function freed(pointer: number): void {
    events.emit?.({ type: 'free', thread: roster.runningId, address: pointer })
  }

  function arenaOf(call: string, pointer: number): Arena {
    if (typeof pointer === 'number' && pointer >>> 0 === pointer) {
      const { running } = roster
      if (running?.tenant.heap.holds(pointer) && pointer !== running.stack?.base) return running.tenant.heap
      if (shared.holds(pointer) && !roster.closed) return shared
    }
    throw foreignPointer(roster, call, pointer)
  }

  function malloc(bytes: number): number {
    return granted(roster.caller('malloc').tenant.heap.malloc(bytes))
  }

  return {
    malloc,
    calloc: (count, bytes) => granted(roster.caller('calloc').tenant.heap.calloc(count, bytes)),
    alignedAlloc: (alignment, bytes) =>
      granted(roster.caller('alignedAlloc').tenant.heap.alignedAlloc(alignment, bytes)),
    usableSize: (pointer) => arenaOf('usableSize', pointer).usableSize(pointer),

    realloc(pointer, bytes) {
      if (pointer === NULL) return malloc(bytes)
      const target = arenaOf('realloc', pointer).realloc(pointer, bytes)
      if (target !== NULL || bytes === 0) freed(pointer)
      return granted(target)
    },

    free(pointer) {
      if (pointer === NULL) return roster.checkOpen()
      arenaOf('free', pointer).free(pointer)
      freed(pointer)
    },

    shalloc(bytes) {
      roster.checkOpen()
      return granted(shared.malloc(bytes))
    },

    alloca(bytes) {
      const caller = roster.caller('alloca')
      checkSize('alloca', bytes)
      if (caller.stack === undefined) {
        const base = caller.tenant.heap.alignedAlloc(STACK_ALIGN, STACK_BYTES)
        if (base === NULL) return NULL
        caller.stack = new Stack(base)
      }
      return caller.stack.push(bytes)
    },

    stackSave: () => roster.caller('stackSave').stack?.depth ?? 0,

    stackRestore(mark) {
      const { stack } = roster.caller('stackRestore')
      checkMark(mark, stack?.depth ?? 0)
      stack?.popTo(mark)
    },
  }
}

/** The error for a pointer that lies in no arena of the caller. */
function foreignPointer(roster: Roster, call: string, pointer: number): HeapError {
  roster.checkOpen()
  if (typeof pointer !== 'number' || pointer >>> 0 !== pointer) {
    return new HeapError(
      'INVALID_POINTER',
      `${call}: ${describe(pointer)} is no pointer, which is an unsigned 32-bit integer`,
    )
  }
  const { thread, stack } = roster.caller(call)
  const owner = roster.ownerOf(pointer)
  let cause = owner === undefined ? 'it was freed already, or never allocated' : `it belongs to ${owner}`
  if (stack && pointer >= stack.base && pointer < stack.base + STACK_BYTES) cause = 'it is on the stack'
  return new HeapError('INVALID_POINTER', `${call}: ${hex(pointer)} starts no live block of ${thread.name}: ${cause}`)
}
