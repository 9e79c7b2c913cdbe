import { fileSwap } from '@mem/pager/node'
import { describe, expect, test } from 'vitest'
import { assembleMachine } from '../src/create-machine.ts'
import { filled, flakySwap, holdsOnly, PAGE, PAGING, small, thrown } from './support.ts'
import { runWorkload } from './workload.ts'

const CASES = [...PAGING.map((preset) => [preset, {}]), ['standard', { scheme: 'tlsf' }]]

describe.each(CASES)('%s %o', (preset, options) => {
  /** Runs the workload, whose model checks every byte and the heap after each error. */
  function attempt(fails) {
    const swap = flakySwap(14)
    swap.fails = fails
    const machine = small(preset, 6, 14, { swap, ...options })
    let errors = 0
    const recover = () => {
      errors++
      swap.fails = () => false
    }
    runWorkload(machine, { seed: 7, threads: 3, steps: 16, largest: 3 * PAGE, recover })
    expect(machine.stats().heldPages).toBe(0)
    machine.check()
    machine.close()
    return { errors, calls: swap.calls }
  }

  test.each([
    ['once', (nth) => (call) => call === nth],
    ['from then on', (nth) => (call) => call >= nth],
  ])('survives the failure of the Nth read or write, %s, for every N', (_, failing) => {
    const { calls } = attempt(() => false)
    expect(calls).toBeGreaterThan(30)
    for (let nth = 1; nth <= calls; nth++) expect(attempt(failing(nth)).errors, `call ${nth}`).toBe(1)
  })
})

test('a swap file that cannot be made is an error at the first write, which names the folder and loses nothing', () => {
  let directory = '/no/such/folder'
  const machine = assembleMachine({ preset: 'posix', memory: PAGE }, ({ size }) => fileSwap({ size, directory }))
  const first = filled(machine, 100, 1)
  const second = machine.malloc(3 * PAGE) + 2 * PAGE
  expect(thrown(() => machine.memory.setUint8(second, 2))).toMatchObject({
    name: 'SwapError',
    message: expect.stringContaining('/no/such/folder'),
  })
  directory = undefined
  machine.memory.setUint8(second, 2)
  expect(holdsOnly(machine, first, 100, 1)).toBe(true)
  machine.close()
})
