import { expect, test } from 'vitest'
import { type Allocator, checked, createHeap, type Heap, NULL, type Scheme, tlsf } from '../src/index.ts'
import { bytesAt, everyScheme, exhaust } from './support/heaps.ts'
import { MockSpace } from './support/mock-space.ts'

const SIZE = 1 << 20

/** A user's heap that holds freed blocks back until a request fails, and has no `trim`. */
function hoarding(inner: Heap) {
  const held: number[] = []
  return {
    free: (pointer: number) => pointer === NULL || held.push(pointer) > 0,
    malloc(bytes: number) {
      const pointer = inner.malloc(bytes)
      if (pointer !== NULL) return pointer
      for (const block of held.splice(0)) inner.free(block)
      return inner.malloc(bytes)
    },
    blocks: () => inner.blocks(),
    check: () => inner.check(),
    memory: inner.memory,
  }
}

function usersScheme(shape: (heap: ReturnType<typeof hoarding>) => unknown): Scheme {
  const create: Scheme['create'] = (region) => shape(hoarding(createHeap({ region, scheme: tlsf }))) as Allocator
  return { name: 'hoarding', align: 8, create }
}

test.each<[string, Scheme]>([
  ...everyScheme,
  ...everyScheme.map(([name, scheme]): [string, Scheme] => [`checked(${name})`, checked(scheme)]),
  ["a user's allocator", usersScheme(({ malloc, free, blocks }) => ({ allocate: malloc, deallocate: free, blocks }))],
  ["a user's whole heap", usersScheme((heap) => heap)],
  ["a user's frozen heap", usersScheme(Object.freeze)],
])('trim leaves %s only the pages of its live blocks', (_, scheme) => {
  const space = new MockSpace(SIZE)
  const heap = createHeap({ space, scheme })
  const kept = heap.malloc(40)
  heap.memory.fill(kept, 7, 40)
  for (const pointer of [8, 40, 300, 2000, 30_000].flatMap((bytes) => exhaust(heap, bytes, 10))) heap.free(pointer)
  heap.trim()
  heap.check()
  expect(space.committed.size).toBe(1)
  expect([...bytesAt(heap, kept, 40)]).toEqual(Array(40).fill(7))
  heap.free(kept)
  heap.trim()
  expect(space.committed.size).toBe(0)
})
