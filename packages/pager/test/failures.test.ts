import { describe, expect, test } from 'vitest'
import { fifo } from '../src/index.ts'
import { isPainted, meddledSwap, PAGE, paint, small, thrown } from './support.ts'
import { DESIGNS, runWorkload } from './workload.ts'

const fail = () => {
  throw Object.assign(new Error('the disk has failed'), { code: 'EIO' })
}

/** Each gives what a store does, when its `n`th call is the first to go wrong. */
const FAULTS = {
  once:
    (n) =>
    ({ nth, move }) =>
      nth === n ? fail() : move(),
  'from then on':
    (n) =>
    ({ nth, move }) =>
      nth >= n ? fail() : move(),
  'after moving a part':
    (n) =>
    ({ nth, move, bytes }) =>
      nth < n ? move() : nth === n ? move(bytes.subarray(0, 100)) : 0,
}

describe.each(DESIGNS)('%s', (_, options) => {
  const { placement = 'any' } = options
  const [frames, slots, pages] = placement === 'any' ? [3, 8, 6] : [5, 6, 5]

  function workloadWith(meddle) {
    const swap = meddledSwap(slots * PAGE)
    swap.meddle = meddle
    let errors = 0
    const recover = () => {
      errors++
      swap.mend()
    }
    runWorkload(small(frames, slots, { ...options, swap }), { seed: 3, steps: 80, pages, placement, recover })
    return { errors, calls: swap.calls }
  }

  test.each(Object.keys(FAULTS))(
    'for every N, failing the Nth call %s gives a SwapError, and loses no byte',
    (fault) => {
      const { calls } = workloadWith(({ move }) => move())
      expect(calls).toBeGreaterThan(30)
      for (let n = 1; n <= calls; n++) expect(workloadWith(FAULTS[fault](n)).errors, `call ${n}`).toBe(1)
    },
  )

  test('short counts are taken up from the right position', () => {
    expect(workloadWith(({ move, bytes }) => move(bytes.subarray(0, 197))).errors).toBe(0)
  })
})

test('for every N, failing the Nth call loses no byte of a batch that moves to other slots', () => {
  function run(meddle) {
    const swap = Object.assign(meddledSwap(80 * PAGE), { meddle })
    const pager = small(12, 80, { swap, writeCluster: 6, eviction: fifo })
    runWorkload(pager, { seed: 4, steps: 50, pages: 10, recover: swap.mend })
    return { calls: swap.calls, ...pager.stats() }
  }
  const { calls, swapOuts, writes } = run(({ move }) => move())
  expect(swapOuts).toBeGreaterThan(1.5 * writes)
  for (let n = 1; n <= calls; n++) run(FAULTS['after moving a part'](n))
})

test.each([
  [
    'write',
    () => {
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' })
    },
    'FULL',
    'no space left',
  ],
  ['write', () => 0, 'FULL', 'out of space'],
  ['write', () => 2 ** 32 - 8, 'IO', 'moved 4294967288'],
  ['read', () => 0, 'IO', 'ends early'],
  ['read', () => undefined, 'IO', 'moved undefined'],
])('a %s that goes wrong names its cause (%#), and the victim stays', (failing, answer, code, words) => {
  const swap = meddledSwap(8 * PAGE)
  const space = small(1, 8, { swap }).createSpace(8 * PAGE)
  paint(space, 2)
  swap.meddle = ({ kind, move }) => (kind === failing ? answer() : move())
  expect(thrown(() => space.getUint8(0))).toMatchObject({
    name: 'SwapError',
    code,
    message: expect.stringContaining(words),
  })
  if (failing === 'write') expect(space.pages()[1]).toMatchObject({ page: 1, frame: 0, dirty: true })
  swap.mend()
  expect(isPainted(space, 2)).toBe(true)
})

test('with checksums, any bit that flips in swap is an error, and never data', () => {
  const swap = meddledSwap(8 * PAGE)
  const space = small(1, 8, { swap, checksums: true }).createSpace(8 * PAGE)
  paint(space, 2)
  for (let bit = 0; bit < 8 * PAGE; bit++) {
    swap.meddle = ({ kind, move, bytes }) => {
      const moved = move()
      if (kind === 'read') bytes[bit >> 3] ^= 1 << (bit & 7)
      return moved
    }
    expect(thrown(() => space.getUint8(0)).code).toBe('DAMAGED')
  }
  swap.mend()
  expect(isPainted(space, 2)).toBe(true)
})
