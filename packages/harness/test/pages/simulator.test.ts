import { createPager, evictionPolicies, memorySwap } from '@mem/pager'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { createPageSimulator, opt, pagePolicies } from '../../src/index.ts'
import { readSort, references } from './references.ts'

const PAGE = 512

function countInPager({ pages, writes }, eviction, frames) {
  const swap = memorySwap({ size: 2 ** 20 })
  const pager = createPager({ memory: frames * PAGE, pageSize: PAGE, swap, eviction, writeCluster: 1 })
  const space = pager.createSpace(2 ** 40)
  for (const [index, page] of pages.entries()) {
    if (writes[index]) space.setUint32(page * PAGE, 1 + index)
    else space.getUint32(page * PAGE)
  }
  const { faults, swapOuts, zeroEvictions } = pager.stats()
  pager.close()
  return { references: pages.length, faults, writebacks: swapOuts + zeroEvictions }
}

const traces = (pages, maxLength) =>
  fc.array(fc.tuple(fc.nat(pages - 1), fc.nat(1)), { maxLength, size: 'max' }).map((pairs) =>
    references(
      pairs.map(([page]) => page),
      pairs.map(([, write]) => write),
    ),
  )

describe.each(Object.values(evictionPolicies))("$name has the real pager's faults and write-backs", (policy) => {
  const agrees = (trace, frames) => {
    expect(createPageSimulator(trace).run(policy, frames)).toEqual(countInPager(trace, policy, frames))
  }

  test('on a recorded trace', async () => {
    const sort = await readSort('rw')
    for (const frames of [8, 16]) agrees(sort, frames)
  })

  test('on random references', () => {
    fc.assert(fc.property(traces(24, 300), fc.integer({ min: 1, max: 26 }), agrees), { seed: 1, numRuns: 40 })
  })

  test('on scans, in a memory large enough to read ahead', () => {
    const pages = Array.from({ length: 6000 }, (_, index) => (index % 5 === 0 ? index % 35 : index % 700))
    agrees(
      references(
        pages,
        pages.map((page) => Number(page % 3 > 0)),
      ),
      256,
    )
  })
})

describe('opt', () => {
  /** Tries every victim at every fault. */
  function fewestFaults([page, ...rest], frames, resident = []) {
    if (page === undefined) return 0
    if (resident.includes(page)) return fewestFaults(rest, frames, resident)
    const choices = resident.length < frames ? [[...resident, page]] : resident.map((_, at) => resident.with(at, page))
    return 1 + Math.min(...choices.map((choice) => fewestFaults(rest, frames, choice)))
  }

  test('has the fewest faults that any choice of victims gives', () => {
    const property = fc.property(traces(6, 12), fc.integer({ min: 1, max: 4 }), (trace, frames) => {
      expect(createPageSimulator(trace).run(opt, frames).faults).toBe(fewestFaults([...trace.pages], frames))
    })
    fc.assert(property, { seed: 1, numRuns: 200 })
  })

  test('is beaten by no policy', () => {
    const property = fc.property(traces(60, 500), fc.integer({ min: 1, max: 40 }), (trace, frames) => {
      const simulator = createPageSimulator(trace)
      const others = Object.values(evictionPolicies).map((policy) => simulator.run(policy, frames).faults)
      expect(simulator.run(opt, frames).faults).toBeLessThanOrEqual(Math.min(...others))
    })
    fc.assert(property, { seed: 1, numRuns: 60 })
  })
})

describe.each(Object.values(pagePolicies))('$name', (policy) => {
  test('faults once a page where all fit, however large the pages and the memory', () => {
    const pages = Array.from({ length: 6000 }, (_, index) => (index % 3000) * 2 ** 40 + 1)
    const simulator = createPageSimulator(
      references(
        pages,
        pages.map(() => 1),
      ),
    )
    expect(simulator.distinctPages).toBe(3000)
    expect(simulator.run(policy, 2 ** 40)).toEqual({ references: 6000, faults: 3000, writebacks: 0 })
  })

  test('counts nothing in an empty trace', () => {
    expect(createPageSimulator(references([])).run(policy, 4)).toEqual({ references: 0, faults: 0, writebacks: 0 })
  })
})

describe('bad input', () => {
  const simulator = createPageSimulator(references([1, 2, 3]))

  test.each([0, -1, 1.5, Number.NaN, '2', undefined])('%o frames are refused', (frames) => {
    expect(() => simulator.run(opt, frames)).toThrow(/frames must be a whole number/)
  })

  test.each([undefined, null, 'lru', {}])('%o is no policy', (policy) => {
    expect(() => simulator.run(policy, 2)).toThrow(expect.objectContaining({ code: 'NOT_A_PART' }))
  })

  test.each([[undefined], [[1, 2]], [references([1, 2], [0])]])('%o are no references', (value) => {
    expect(() => createPageSimulator(value)).toThrow(/pages: Float64Array, writes: Uint8Array/)
  })

  test('a reference that is no page is named', () => {
    expect(() => createPageSimulator(references([1, 2.5]))).toThrow('reference 1 is to 2.5')
  })

  test.each([2, -1, 0.5, undefined])('a policy whose victim is %o is stopped', (frame) => {
    const policy = { name: 'mine', create: () => ({ load() {}, victim: () => frame, remove() {} }) }
    expect(() => simulator.run(policy, 2)).toThrow(`mine failed: it chose ${frame}`)
  })

  test('a policy that lacks a method is told which', () => {
    expect(() => simulator.run({ name: 'mine', create: () => ({ load() {} }) }, 2)).toThrow('lacks victim(), remove()')
  })
})
