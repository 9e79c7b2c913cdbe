import { arc, clockPro, defaultEviction, evictionPolicies, lirs, lru, s3fifo } from '@mem/pager'
import { describe, expect, test } from 'vitest'
import { openReader, survivors, WAYS } from '../../bench/eviction/in-pager.ts'
import { programs } from '../../bench/eviction/programs.ts'

const SCANS = [[8], [8, 8], [8, 8, 8], [128]]

describe('90 of 100 hot pages outlast a scan that reads every element', () => {
  test.each([clockPro, lirs, arc, s3fifo])('under $name', (policy) => {
    for (const widths of SCANS) {
      expect(survivors(policy, 'getters', widths), `${widths}`).toBeGreaterThanOrEqual(90)
      for (const way of WAYS)
        expect(survivors(policy, way, widths, true), `${way} ${widths}`).toBeGreaterThanOrEqual(90)
    }
  })

  test.each(WAYS)('under the default, by %s, in arrays that advance at different paces', (way) => {
    for (const busy of [false, true])
      expect(survivors(defaultEviction, way, [1, 8, 8], busy)).toBeGreaterThanOrEqual(90)
  })

  test('but none under lru', () => {
    expect(survivors(lru, 'getters', [8])).toBe(0)
  })
})

test.each(Object.values(evictionPolicies))(
  '$name does as well by translate, for a few soft misses a fault',
  (policy) => {
    for (const program of [programs['binary search'], programs['hash lookups']]) {
      for (const frames of [6, 400]) {
        const [getters, translate] = WAYS.map((way) => openReader(policy, way, frames))
        let left = 20_000
        for (const page of program()) {
          if (left-- === 0) break
          getters.read(page)
          translate.read(page)
        }
        expect(translate.faults() / getters.faults()).toBeLessThan(1.1)
        expect(translate.translations / translate.faults()).toBeLessThan(6)
      }
    }
  },
)
