import assert from 'node:assert/strict'
import { describe, expect, test } from 'vitest'
import { createHeap, type Heap } from '../../src/index.ts'
import { everyScheme } from '../support/heaps.ts'
import { DiskError, MockSpace } from '../support/mock-space.ts'
import { type Caller, Model } from '../support/model.ts'
import { choosingRegion } from '../support/places.ts'
import { Random } from '../support/random.ts'

const SEEDS = Number(process.env.SEEDS ?? 1)

/** These may keep pages that hold no block. */
const CACHING = ['fast', 'quickFit']

/** The live blocks and, if `whole`, the free ones and the pages that are held. */
function stateOf(heap: Heap, space: MockSpace, whole: boolean): string {
  const blocks = [...heap.blocks()]
  return JSON.stringify(
    whole
      ? [blocks, [...space.committed].sort()]
      : blocks.flatMap(({ free, pointer, usableSize }) => (free ? [] : [pointer, usableSize])),
  )
}

describe.each(everyScheme)('a call of %s that meets a failing memory changes nothing', (name, scheme) => {
  test.each([
    ['one access fails', 1, false],
    ['every access fails from then on', Number.POSITIVE_INFINITY, false],
    ['the region chooses the pages', Number.POSITIVE_INFINITY, true],
  ])('when %s', (_, length, choosing) => {
    let failures = 0
    for (let seed = 0; seed < SEEDS; seed++) {
      const space = new MockSpace(32768, 256)
      const heap = createHeap(choosing ? { region: choosingRegion(space), scheme } : { space, scheme })

      const failAtEveryAccess: Caller = (call, untouched) => {
        const before = stateOf(heap, space, !CACHING.includes(name))
        for (let successes = 0; ; successes++) {
          space.failAfter(successes, length)
          try {
            return call()
          } catch (error) {
            if (!(error instanceof DiskError)) throw error
          } finally {
            space.heal()
          }
          failures++
          untouched?.()
          heap.check()
          assert.equal(stateOf(heap, space, !CACHING.includes(name)), before)
        }
      }

      const model = new Model(heap, new Random(seed), 10, failAtEveryAccess)
      for (let step = 0; step < 120; step++) {
        model.step(model.live.length < 8 ? 70 : 25)
        model.audit()
      }
      model.drain()
    }
    expect(failures).toBeGreaterThan(0)
  })
})
