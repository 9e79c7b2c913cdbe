import { evictionPolicies, lru } from '@mem/pager'
import { expect, test } from 'vitest'
import { checkEvictionPolicy } from '../../src/index.ts'
import { expectCaught, failureOf } from './expect-caught.ts'

test.each(Object.values(evictionPolicies))('$name passes', (policy) => {
  expect(checkEvictionPolicy(policy, { runs: 300 }).calls).toBeGreaterThan(10_000)
})

/** A FIFO on an array, with the methods that `change` returns in place of its own. */
function altered(change, newQueue = () => []) {
  const create = (frames) => {
    const queue = newQueue()
    return {
      load: (frame) => queue.push(frame),
      victim: (_page, evictable) => queue.find(evictable),
      remove: (frame) => queue.splice(queue.indexOf(frame), 1),
      ...change(queue, frames),
    }
  }
  return { name: 'broken', create }
}

const everyPool = []
const sharedQueue = () => Object.assign(everyPool, { length: 0 })

function takeFirst(queue, evictable) {
  return queue.splice(queue.findIndex(evictable), 1)[0]
}

test.each([
  ['a pin ignored', altered((queue) => ({ victim: () => queue[0] })), 'evictable holds'],
  ['a discard taken for an eviction', altered((queue) => ({ remove: () => queue.shift() })), 'is loaded'],
  [
    'a victim dropped before it is removed',
    altered((queue) => ({ victim: (_page, evictable) => takeFirst(queue, evictable), remove() {} })),
    'The victim is a frame',
  ],
  ['a page returned for a frame', altered(() => ({ victim: (page) => page })), 'is loaded'],
  [
    'a frame lost on a hit',
    altered((queue) => ({ hit: (frame) => queue.splice(queue.indexOf(frame), 1) })),
    'is loaded',
  ],
  [
    'a page number cut to 32 bits',
    altered((queue) => ({ load: (frame, page) => page >>> 0 === page && queue.push(frame) })),
    'is loaded',
  ],
  ['state shared between pools', altered(() => ({}), sharedQueue), 'is loaded'],
  ['a throw', altered(() => ({ remove: (_frame, evicted) => evicted || null.page })), 'does not throw'],
])('%s is caught', (_fault, broken, rule) => {
  expectCaught(checkEvictionPolicy, broken, lru, rule, 12)
})

test('a search that would never end is caught', () => {
  const broken = altered((queue) => ({
    victim(_page, evictable) {
      for (;;) if (evictable(queue[0])) return queue[0]
    },
  }))
  expect(failureOf(() => checkEvictionPolicy(broken)).rule).toBe('The search for a victim ends.')
})
