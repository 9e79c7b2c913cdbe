import { expect } from 'vitest'
import { type Block, type Heap, NULL, type Scheme, schemes } from '../../src/index.ts'

export const everyScheme: [string, Scheme][] = Object.entries(schemes)

/** Matches what `toThrow` is given: an error with this code, whose message has these words. */
export const refusal = (code: string, words = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(words) })

export const INVALID_POINTER = { code: 'INVALID_POINTER' }

/** Allocates until `NULL`, or `most` times. */
export function exhaust(heap: Heap, bytes: number, most = Number.POSITIVE_INFINITY): number[] {
  const pointers = []
  while (pointers.length < most) {
    const pointer = heap.malloc(bytes)
    if (pointer === NULL) break
    pointers.push(pointer)
  }
  return pointers
}

/** The largest request that is granted, found by trying. */
export function largestGranted(heap: Heap, ceiling: number): number {
  let granted = 0
  for (let step = 2 ** Math.ceil(Math.log2(ceiling)); step >= 1; step /= 2) {
    const pointer = heap.malloc(granted + step)
    if (pointer !== NULL) granted += step
    heap.free(pointer)
  }
  return granted
}

export function blockAt(heap: Heap, pointer: number): Block {
  const block = [...heap.blocks()].find((block) => block.pointer === pointer)
  if (block === undefined) throw new Error(`no block has the pointer ${pointer}`)
  return block
}

export function bytesAt(heap: Heap, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length)
  heap.memory.read(address, bytes)
  return bytes
}

export function wordsAt(heap: Heap, address: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => heap.memory.getInt32(address + 4 * index, true))
}
