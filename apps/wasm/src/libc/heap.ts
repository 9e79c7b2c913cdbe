import { NULL } from '@mem/allocator'
import { LIBREQ } from '@mem/machine'
import type { AddressSpace } from '../processor/address-space.ts'

/**
 * Where a block comes from: the running thread's heap, that of `shalloc`, that of `LIBREQ`, or the C library's.
 * The library's blocks are seen by all threads, take none of a preset's capacity, and are no leaks.
 */
export type Pool = 'thread' | 'shared' | 'kernel' | 'library'

/**
 * A C program's heap, by its own addresses. The machine's is at the bottom, and checking and recording each wrap the
 * one below. No pointer that is passed is `NULL`, and no size for `realloc` is 0. Misuse throws a `HeapError`.
 */
export interface ProgramHeap {
  allocate(bytes: number, pool: Pool): number
  calloc(bytes: number): number
  alignedAlloc(alignment: number, bytes: number): number
  /** The block stays in its pool. */
  realloc(pointer: number, bytes: number): number
  /** Only the kernel's pool need be named: the others are told by the pointer. */
  free(pointer: number, pool?: Pool): void
  usableSize(pointer: number): number
}

export function machineHeap(space: AddressSpace): ProgramHeap {
  const { machine, common } = space
  const { malloc, calloc, alignedAlloc, shalloc, myallocate, mydeallocate } = machine

  const inReach = (pointer: number, bytes: number) =>
    common === machine ||
    pointer === NULL ||
    (space.inPreset(space.fromMachine(pointer)) && space.inPreset(space.fromMachine(pointer) + Math.max(bytes - 1, 0)))

  /** Given enough swap, `standard` has more addresses than the program can see of it. */
  function granted(pointer: number, bytes: number): number {
    if (inReach(pointer, bytes)) return space.fromMachine(pointer)
    machine.free(pointer)
    return NULL
  }

  return {
    allocate(bytes, pool) {
      if (pool === 'thread') return granted(malloc(bytes), bytes)
      if (pool === 'library') return common.malloc(bytes)
      return space.fromMachine(pool === 'shared' ? shalloc(bytes) : myallocate(bytes, '', 0, LIBREQ))
    },
    calloc: (bytes) => granted(calloc(1, bytes), bytes),
    alignedAlloc: (alignment, bytes) => granted(alignedAlloc(alignment, bytes), bytes),
    realloc(pointer, bytes) {
      if (!space.inPreset(pointer)) return common.realloc(pointer, bytes)
      const target = machine.realloc(space.toMachine(pointer), bytes)
      if (inReach(target, bytes)) return space.fromMachine(target)
      throw new Error(
        `realloc has moved a block past the 2 GiB of addresses that ${machine.geometry.preset} has: use posix`,
      )
    },
    free(pointer, pool) {
      if (pool === 'kernel') mydeallocate(space.toMachine(pointer), '', 0, LIBREQ)
      else if (space.inPreset(pointer)) machine.free(space.toMachine(pointer))
      else common.free(pointer)
    },
    usableSize: (pointer) =>
      space.inPreset(pointer) ? machine.usableSize(space.toMachine(pointer)) : common.usableSize(pointer),
  }
}
