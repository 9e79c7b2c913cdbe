import { fileURLToPath } from 'node:url'
import { replayOnMachine } from '@mem/harness'
import { bundledTraces, readTraceFile } from '@mem/harness/node'
import { expect, test } from 'vitest'
import { presets } from '../src/index.ts'
import { MB, open } from './support.ts'

const folder = fileURLToPath(new URL('../../../packages/harness/bench/heaps/traces/', import.meta.url))
const extra = ['perl', 'clang'].map((name) => `${folder}${name}.rep.gz`)

const traces = await Promise.all([...bundledTraces(), ...extra].map((path) => readTraceFile(path)))

test.each(['standard', 'paged', 'contiguous'])(
  'the traces replay side by side on %s, through its swap file',
  (preset) => {
    const machine = open({ preset })
    const { ok, threads, swapIns } = replayOnMachine(machine, traces, { slice: 10_000 })
    expect(threads.map(({ corruptBytes, failedAllocations }) => corruptBytes + failedAllocations)).toEqual(
      traces.map(() => 0),
    )
    expect([ok, swapIns > 0, machine.stats().heldPages]).toEqual([true, true, 0])
    machine.check()
  },
)

test('the traces replay side by side on compact, given the room', () => {
  expect(replayOnMachine(open({ preset: 'compact', memory: 32 * MB }), traces).ok).toBe(true)
})

test('blocks has no room for them at a page a block, and still damages no byte', () => {
  const { ok, threads } = replayOnMachine(open({ preset: 'blocks' }), traces.slice(0, 2), { slice: 10_000 })
  expect([ok, ...threads.map(({ corruptBytes }) => corruptBytes)]).toEqual([false, 0, 0])
})

test.each(Object.keys(presets))('sqlite, which has few blocks, replays alone on %s as it comes', (preset) => {
  const sqlite = traces.filter(({ name }) => name.includes('sqlite'))
  expect(replayOnMachine(open({ preset }), sqlite)).toMatchObject({ ok: true, threads: [{ ops: 120_000 }] })
})
