import { describe, expect, test } from 'vitest'
import { flakySwap, PAGE, PAGING, small } from './support.ts'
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
