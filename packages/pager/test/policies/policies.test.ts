import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { evictionPolicies, random, seededRandom } from '../../src/index.ts'
import { models } from './models.ts'

/** Drives `policy` as a pager does. Like a model, it makes one reference, and returns the page that it evicts. */
function pool(policy, frames, evictable = (_frame) => true) {
  const referenced = new Uint8Array(frames)
  const evictor = policy.create(frames, referenced)
  const frameOf = new Map()
  const pageIn = []
  return (page) => {
    if (frameOf.has(page)) {
      referenced[frameOf.get(page)] = 1
      evictor.hit?.(frameOf.get(page))
      return
    }
    const frame = pageIn.length < frames ? pageIn.length : evictor.victim(page, evictable)
    const victim = pageIn[frame]
    if (frameOf.delete(victim)) evictor.remove(frame, true)
    frameOf.set(page, frame)
    pageIn[frame] = page
    referenced[frame] = 0
    evictor.load(frame, page)
    return victim
  }
}

const range = (length) => Array.from({ length }, (_, index) => index)

/** Low pages are used most, so that there are hits, ghosts and pages that are seen once. */
const skewed = (draws, pages) => draws.map((draw) => Math.floor((draw / 1000) ** 2 * pages))

test('the table names each policy as it names itself', () => {
  expect(Object.values(evictionPolicies).map(({ name }) => name)).toEqual([...Object.keys(evictionPolicies)])
})

describe.each(Object.keys(models))('%s', (name) => {
  const agrees = (frames, pages) =>
    expect(pages.map(pool(evictionPolicies[name], frames))).toEqual(pages.map(models[name](frames)))

  test('evicts the same pages as its model', () => {
    const draws = fc.array(fc.noBias(fc.nat(999)), { maxLength: 600, size: 'max' })
    const property = fc.property(fc.integer({ min: 1, max: 24 }), fc.integer({ min: 2, max: 8 }), draws, (...args) => {
      const [frames, excess, drawn] = args
      agrees(frames, skewed(drawn, frames * excess))
    })
    fc.assert(property, { seed: 1, numRuns: 200 })
  })

  test('does so in a large pool, with pages that differ only above bit 32', () => {
    const pages = skewed(fc.sample(fc.noBias(fc.nat(999)), { seed: 2, numRuns: 6000 }), 1000)
    agrees(
      320,
      pages.map((page) => page * 2 ** 32 + 7),
    )
  })
})

describe.each(Object.values(evictionPolicies))('$name', (policy) => {
  test('passes over pinned pages at a cost that does not grow with their number', () => {
    const frames = 4096
    const faults = 10 * frames
    let questions = 0
    const isEvictable = (frame) => {
      questions++
      return frame >= frames / 2
    }
    const victims = range(frames + faults).map(pool(policy, frames, isEvictable))
    expect(victims.slice(frames).every((page) => page >= frames / 2)).toBe(true)
    expect(questions / faults).toBeLessThan(3)
  })
})

describe('random', () => {
  const victims = (policy) => range(200).map(pool(policy, 16))

  test('repeats its choices for a seed, and makes others for another', () => {
    expect(victims(seededRandom(1))).toEqual(victims(random))
    expect(victims(seededRandom(2))).not.toEqual(victims(random))
    expect(victims(seededRandom(2 ** 32 + 1))).not.toEqual(victims(random))
  })

  test('chooses every frame about as often', () => {
    const chosen = range(10).fill(0)
    range(50_010).forEach(pool(random, 10, (frame) => ++chosen[frame] > 0))
    // Each count has a mean of 5,000 and a standard deviation of 67.
    for (const count of chosen) expect(Math.abs(count - 5000)).toBeLessThan(270)
  })

  test.each([1.5, Number.NaN, '1', undefined])('refuses the seed %o', (seed) => {
    expect(() => seededRandom(seed)).toThrow(/seed must be a whole number/)
  })
})
