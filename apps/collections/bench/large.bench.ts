/** Far more number keys than a `Map` can hold, in a budget, each of them verified. `BENCH_KEYS=1e8` takes many minutes. */
import assert from 'node:assert/strict'
import { createMap } from '@mem/collections'
import { benchmark, figure, printTable, QUICK } from '../../../tools/bench/index.ts'

const MIB = 2 ** 20
const KEYS = Number(process.env.BENCH_KEYS ?? (QUICK ? 10_000 : 2_000_000))
/** 256 MiB for 100 million. */
const BUDGET = Math.ceil((256 * MIB * KEYS) / 1e8)
const LOOKUPS = Math.ceil(KEYS / 50)

const keyOf = (index: number): number => index * 1.5 - 1e6

function timed(calls: number, work: () => void): [nanoseconds: number, growth: number] {
  const start = performance.now()
  work()
  return [((performance.now() - start) * 1e6) / calls, process.resourceUsage().maxRSS / 1024]
}

function run(): [string, number, number][] {
  const before = process.memoryUsage.rss() / MIB
  const map = createMap({ key: 'number', value: 'uint32', memory: BUDGET })
  const phases = {
    set: timed(KEYS, () => {
      for (let index = 0; index < KEYS; index++) map.set(keyOf(index), index)
      assert.equal(map.size, KEYS)
    }),
    'get, half of them absent': timed(LOOKUPS, () => {
      for (let lookup = 0; lookup < LOOKUPS; lookup++) {
        const index = Math.floor(Math.random() * 2 * KEYS)
        assert.equal(map.get(keyOf(index)), index < KEYS ? index : undefined)
      }
    }),
    'iterate, with a bit for each key seen': timed(KEYS, () => {
      const seen = new Uint8Array(Math.ceil(KEYS / 8))
      let count = 0
      for (const [key, index] of map) {
        assert.ok(index < KEYS && key === keyOf(index) && !(seen[index >>> 3] & (1 << (index & 7))))
        seen[index >>> 3] |= 1 << (index & 7)
        count++
      }
      assert.equal(count, KEYS)
    }),
  }
  map.close()
  return Object.entries(phases).map(([phase, [time, rss]]) => [phase, time, rss - before])
}

await benchmark({ run }, (isolated) => {
  printTable(`${KEYS.toLocaleString('en-US')} number keys in a budget of ${figure(BUDGET / MIB)} MiB, verified`, [
    ['', 'ns a key', 'growth of RSS so far, MiB'],
    ...isolated('run'),
  ])
})
