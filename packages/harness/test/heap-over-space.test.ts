/** The allocator on the real pager. */
import { createHeap, schemes } from '@mem/allocator'
import { createPager, memorySwap, SwapError } from '@mem/pager'
import { describe, expect, test } from 'vitest'

const PAGE = 512

/** Makes the same seeded calls each time, and makes a call again if the store fails it. */
function workload(scheme, fails) {
  const store = memorySwap({ size: 2 ** 18 })
  let [calls, errors] = [0, 0]
  const guarded = (move) => (position, bytes) => {
    if (fails(++calls) && errors === 0) throw new Error('the disk has failed')
    return move(position, bytes)
  }
  const swap = { ...store, read: guarded(store.read), write: guarded(store.write) }
  const pager = createPager({ memory: 2 * PAGE, pageSize: PAGE, swap })
  const heap = createHeap({ space: pager.createSpace(2 ** 18, { strict: true }), scheme })
  const blocks = new Map()

  function verify(pointer, length = blocks.get(pointer).length) {
    const { mark } = blocks.get(pointer)
    const bytes = Buffer.alloc(length)
    retried(() => heap.memory.read(pointer, bytes))
    if (!bytes.every((byte) => byte === mark)) expect.fail(`the block at ${pointer} has changed`)
  }

  function retried(call) {
    try {
      return call()
    } catch (error) {
      if (!(error instanceof SwapError)) throw error
      errors++
      heap.check()
      expect(heap.stats().liveBlocks).toBe(blocks.size)
      return call()
    }
  }

  for (let mark = 1, state = 7; mark <= 36; mark++) {
    state = (state * 1103 + 12345) % 65521
    const length = 1 + (state % (state % 3 ? 300 : 1500))
    const old = mark % 3 === 0 ? [...blocks.keys()][state % blocks.size] : 0
    if (old) verify(old)
    const pointer = retried(() => (old ? heap.realloc(old, mark % 2 ? length : 0) : heap.calloc(1, length)))
    const before = blocks.get(old) ?? { mark: 0, length }
    blocks.delete(old)
    if (pointer === 0) continue
    blocks.set(pointer, before)
    verify(pointer, Math.min(before.length, length))
    retried(() => heap.memory.fill(pointer, mark, length))
    blocks.set(pointer, { mark, length })
  }
  for (const pointer of blocks.keys()) verify(pointer)
  pager.check()
  return { calls, errors }
}

describe.each(Object.values(schemes))('$name over a space', (scheme) => {
  test('for every N, a store that fails from its Nth call gives a SwapError, and leaves the heap as it was', () => {
    const { calls } = workload(scheme, () => false)
    expect(calls).toBeGreaterThan(30)
    for (let n = 1; n <= calls; n++) expect(workload(scheme, (call) => call >= n).errors).toBe(1)
  })
})
