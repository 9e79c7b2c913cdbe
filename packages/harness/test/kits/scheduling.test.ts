import { schedulingPolicies } from '@mem/threads'
import { expect, test } from 'vitest'
import { checkSchedulingPolicy } from '../../src/index.ts'
import { expectCaught } from './expect-caught.ts'

test.each(Object.values(schedulingPolicies))('$name passes', (policy) => {
  expect(checkSchedulingPolicy(policy).calls).toBeGreaterThan(10_000)
})

/** Round robin on an array, with the methods that `change` returns in place of its own. */
function altered(change, newQueue = () => []) {
  const create = () => {
    const queue = newQueue()
    return { add: (thread) => queue.push(thread), next: () => queue.shift(), ...change(queue) }
  }
  return { name: 'broken', create }
}

const everyRun = []
const sharedQueue = () => Object.assign(everyRun, { length: 0 })

test.each([
  [
    'a thread lost when it wakes',
    altered((queue) => ({ add: (thread, reason) => reason === 'woken' || queue.push(thread) })),
    'No thread is lost',
  ],
  [
    'a thread lost from a full queue',
    altered((queue) => ({ add: (thread) => queue.length < 4 && queue.push(thread) })),
    'No thread is lost',
  ],
  [
    'a thread lost for its priority',
    altered((queue) => ({ add: (thread) => thread.priority >= 0 && queue.push(thread) })),
    'No thread is lost',
  ],
  [
    'a thread queued twice',
    altered((queue) => ({ reprioritize: (thread) => queue.push(thread) })),
    'once for each add',
  ],
  ['a thread left in the queue', altered((queue) => ({ next: () => queue[0] })), 'once for each add'],
  ['a copy of a thread', altered((queue) => ({ next: () => ({ ...queue.shift() }) })), 'only a thread that is queued'],
  ['state shared between runs', altered(() => ({}), sharedQueue), 'only a thread that is queued'],
  ['a quantum of 0', altered(() => ({ quantum: (thread) => thread.priority })), 'greater than 0'],
  ['a throw', altered((queue) => ({ preempts: (running) => queue[0].priority > running.priority })), 'does not throw'],
])('%s is caught', (_fault, broken, rule) => {
  expectCaught(
    checkSchedulingPolicy,
    broken,
    altered(() => ({ reprioritize() {}, quantum: () => 1, preempts: () => false })),
    rule,
    30,
  )
})
