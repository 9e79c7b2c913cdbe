import { readFileSync } from 'node:fs'
import { defaultEviction } from '@mem/pager'
import { describe, expect, test } from 'vitest'
import { figure } from '../../../../tools/bench/index.ts'
import { survivorRows } from '../../bench/eviction/in-pager.ts'
import { measurePrograms, measureTraces, summaryRows, workloadRow } from '../../bench/eviction/miss-ratios.ts'
import { createPageSimulator, pagePolicies } from '../../src/index.ts'
import { readTraceFile } from '../../src/node.ts'
import { readSort, references, SHARED, skipWithoutShared } from './references.ts'

describe('published hit ratios, to their last digit', () => {
  // opt is from the tests of cache2k-benchmark, and the rest from the README of dw-cache.
  test.for([
    ['cpp.trace', 'opt', 1, { 20: 26.4, 50: 62.8, 100: 82.5, 300: 86.5 }],
    ['sprite.trace', 'opt', 1, { 100: 50.8, 400: 84.6, 1000: 93.2 }],
    ['gli.trace', 'lru', 2, { 500: 0.95, 1000: 11.21, 1500: 36.56 }],
    ['gli.trace', 'arc', 2, { 500: 1.38, 1000: 21.3, 1500: 50.44 }],
    ['gli.trace', 'lirs', 2, { 500: 33.6, 1500: 53.55 }],
    ['oltp.lis', 'lru', 2, { 250: 16.47, 1000: 32.83, 2000: 42.47 }],
    ['oltp.lis', 'arc', 2, { 250: 21.46, 1000: 39.06, 2000: 46.17 }],
    // These were made with a bound on ghosts, which the paper does not have, and which moves them by 0.05.
    ['oltp.lis', 'lirs', 0.5, { 500: 26.87, 1000: 34.82 }],
  ])('%s under %s', async ([file, policy, digits, published], context) => {
    skipWithoutShared(context)
    const simulator = createPageSimulator(await readTraceFile(`${SHARED}${file}.gz`, { kind: 'pages' }))
    for (const [frames, percentage] of Object.entries(published)) {
      const { faults, references } = simulator.run(pagePolicies[policy], Number(frames))
      expect(100 - (100 * faults) / references, `${frames} frames`).toBeCloseTo(percentage, digits)
    }
  })
})

test.each(['rw', 'lackey'])('the recorded faults and write-backs of sort, read as %s', async (format) => {
  const simulator = createPageSimulator(await readSort(format))
  for (const [policy, frames, faults, writebacks] of [
    ['fifo', 8, 10_954, 1945],
    ['lru', 8, 9002, 799],
    ['clock', 8, 9852, 1415],
    ['fifo', 16, 7424, 1183],
    ['lru', 16, 4765, 516],
    ['clock', 16, 6553, 823],
  ]) {
    expect(simulator.run(pagePolicies[policy], frames)).toEqual({ references: 120_001, faults, writebacks })
  }
})

test('lirs with few frames holds on to part of a long loop, as the paper has it', () => {
  const warmUp = Array.from({ length: 10 }, (_, index) => 1000 + index)
  const loop = Array.from({ length: 400 }, (_, index) => index % 40)
  expect(createPageSimulator(references([...warmUp, ...loop])).run(pagePolicies.lirs, 10).faults).toBe(346)
})

test("Belady's anomaly: fifo faults more with four frames than with three, and lru and opt do not", () => {
  const simulator = createPageSimulator(references([1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5]))
  const faults = (policy) => [3, 4].map((frames) => simulator.run(pagePolicies[policy], frames).faults)
  expect(['fifo', 'lru', 'opt'].map(faults)).toEqual([
    [9, 10],
    [10, 8],
    [7, 6],
  ])
})

test('docs/eviction.md shows what is measured, by which the default leads the policies with no hit call', async (context) => {
  const page = readFileSync(new URL('../../../../docs/eviction.md', import.meta.url), 'utf8').replaceAll(' ', '')
  const expectShown = ([name, ...figures]) =>
    expect(page).toContain(`|${name.replaceAll(' ', '')}|${figures.map(figure).join('|')}|`)
  const programs = measurePrograms()
  expect(page).toContain(`|workload|${Object.keys(pagePolicies).join('|')}|`)
  for (const row of [...programs.map(workloadRow), ...survivorRows()]) expectShown(row)

  skipWithoutShared(context)
  const traces = await measureTraces(SHARED)
  const summary = summaryRows(traces, programs)
  for (const row of [...traces.map(workloadRow), ...summary]) expectShown(row)
  const [leader] = Object.values(pagePolicies)
    .map((policy, column) => ({ policy, mean: summary[1][column + 1] }))
    .filter(({ policy }) => policy.create && !policy.create(1, new Uint8Array(1)).hit)
    .sort((one, other) => one.mean - other.mean)
  expect(leader.policy).toBe(defaultEviction)
})
