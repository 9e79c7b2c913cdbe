/** Each of N string keys is counted twice, in random order: in RAM beside `Map`, and in a budget beside SQLite. */
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createMap } from '@mem/collections'
import { benchmark, printFigure, printTable, QUICK } from '../../../tools/bench/index.ts'
import { installSqlite, openDatabase } from './sqlite.ts'

const MIB = 2 ** 20
const IN_RAM = QUICK ? 10_000 : 5_000_000
const BUDGET = QUICK ? 2 ** 16 : Number(process.env.BENCH_BUDGET_MIB ?? 4) * MIB
/** A key of 11 characters and its count are about 20 bytes of data. */
const keysFor = (budget: number): number => Math.round((10 * budget) / 20)

interface Counter {
  count(key: string): void
  /** How many keys have been counted twice. */
  finish(): number
}

function countTwos(counts: Map<string, number>): number {
  let twos = 0
  for (const count of counts.values()) if (count === 2) twos++
  return twos
}

const contenders: Record<string, (budget: number) => Counter> = {
  Map() {
    const counts = new Map<string, number>()
    return { count: (key) => counts.set(key, (counts.get(key) ?? 0) + 1), finish: () => countTwos(counts) }
  },

  createMap(budget) {
    const counts = createMap({ key: 'string', value: 'float64', memory: budget || undefined })
    return { count: (key) => counts.update(key, (count) => (count ?? 0) + 1), finish: () => countTwos(counts) }
  },

  'better-sqlite3'(budget) {
    const folder = mkdtempSync(join(tmpdir(), 'mem-bench-'))
    process.on('exit', () => rmSync(folder, { recursive: true }))
    const database = openDatabase(join(folder, 'counts.db'))
    database.exec(`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE;
      PRAGMA cache_size = ${-budget / 1024};
      CREATE TABLE counts (key TEXT PRIMARY KEY, count REAL) WITHOUT ROWID; BEGIN`)
    const upsert = database.prepare('INSERT INTO counts VALUES (?, 1) ON CONFLICT DO UPDATE SET count = count + 1')
    const finish = (): number => database.prepare('SELECT count(*) AS twos FROM counts WHERE count = 2').get().twos
    return { count: (key) => upsert.run(key), finish }
  },
}

/** The numbers below `count` in a random order, with no table of them to add to the RSS. */
function shuffled(count: number): (index: number) => number {
  const bits = 32 - Math.clz32(count)
  const mask = 2 ** bits - 1
  return (index) => {
    let number = index
    do {
      for (let round = 0; round < 3; round++)
        number = (Math.imul(number ^ (number >>> (bits >> 1)), 0x2c1b3c6d) + 1) & mask
    } while (number >= count)
    return number
  }
}

/** Not by formatting the number: V8 caches those strings, which grows its young generation, and so the RSS, by 30 MiB. */
const HEADS = Array.from({ length: 2 ** 12 }, (_, index) => `key:${index.toString(16).padStart(3, '0')}`)
const TAILS = HEADS.map((head) => head.slice(3))
const keyOf = (number: number): string => HEADS[number % HEADS.length] + TAILS[Math.floor(number / HEADS.length)]

const CALLS_PER_LAP = 100

function count(name: string, keys: number, budget: number) {
  const order = shuffled(2 * keys)
  const before = process.memoryUsage.rss()
  const counter = contenders[name](budget)
  const start = performance.now()
  let [lapStart, longest] = [start, 0]
  for (let call = 0; call < 2 * keys; call++) {
    counter.count(keyOf(order(call) >>> 1))
    if (call % CALLS_PER_LAP > 0) continue
    const now = performance.now()
    longest = Math.max(longest, now - lapStart)
    lapStart = now
  }
  const time = ((performance.now() - start) * 1e6) / (2 * keys)
  const rss = process.resourceUsage().maxRSS * 1024
  assert.equal(counter.finish(), keys)
  return { time, longest, rss: rss / MIB, growth: (rss - before) / MIB }
}

await benchmark({ count }, (isolated) => {
  function compare(title: string, names: string[], keys: number, budget: number) {
    const results = names.map((name) => isolated('count', name, keys, budget))
    printTable(`${keys.toLocaleString('en-US')} keys, ${title}`, [
      ['', 'ns a call', 'longest pause, ms', 'peak RSS, MiB', 'its growth, MiB'],
      ...results.map(({ time, longest, rss, growth }, at) => [names[at], time, longest, rss, growth]),
    ])
    return results
  }

  const [ours, map] = compare('in RAM', ['createMap', 'Map'], IN_RAM, 0)
  printFigure("speed ÷ Map's", map.time / ours.time)
  printFigure("RSS ÷ Map's", ours.rss / map.rss)

  const names = !QUICK && installSqlite() ? ['createMap', 'better-sqlite3'] : ['createMap']
  const [paged, sqlite] = compare(`ten times a budget of ${BUDGET / MIB} MiB`, names, keysFor(BUDGET), BUDGET)
  if (sqlite) printFigure("speed ÷ better-sqlite3's", sqlite.time / paged.time)

  const tenth = Math.round(BUDGET / 10)
  const small = isolated('count', 'createMap', keysFor(tenth), tenth)
  printFigure('time for a call ÷ that with a tenth of the keys and of the budget', paged.time / small.time)
})
