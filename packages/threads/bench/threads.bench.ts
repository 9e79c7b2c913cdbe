/** Switches, spawns and locks beside async functions, Effect, effection and async-mutex; and the size of a thread. */
import { run, Semaphore, spawn, yieldNow } from '@mem/threads'
import { benchmark, bestOfAsync, fastest, printTable, printTarget, QUICK } from '../../../tools/bench/index.ts'
import { mem } from './contenders/mem.ts'
import { asyncMutex, effect, effection, native } from './contenders/peers.ts'
import { SPAWNS, THREADS, TURNS } from './contenders/work.ts'

const CONTENDERS = { mem: async () => mem, async: native, Effect: effect, effection, 'async-mutex': asyncMutex }
const OPERATIONS = { switches: THREADS * TURNS, spawns: SPAWNS, locks: THREADS * TURNS }
const BLOCKED = QUICK ? 1000 : 1_000_000

type Name = keyof typeof CONTENDERS
type Work = keyof typeof OPERATIONS

async function time(name: Name, work: Work): Promise<number | null> {
  const round = (await CONTENDERS[name]())[work]
  return round ? bestOfAsync(OPERATIONS[work], async () => round()) : null
}

function heapUsed(): number {
  globalThis.gc?.()
  return process.memoryUsage().heapUsed
}

function bytesPerBlockedThread(): number {
  const gate = new Semaphore(0)
  function* block() {
    yield* gate.acquire()
  }
  return run(function* () {
    const before = heapUsed()
    for (let count = 0; count < BLOCKED; count++) spawn(block)
    yield* yieldNow()
    const bytes = heapUsed() - before
    gate.release(BLOCKED)
    return bytes / BLOCKED
  })
}

await benchmark({ time, bytesPerBlockedThread }, (isolated) => {
  const names = Object.keys(CONTENDERS) as Name[]
  const race = (work: Work): Record<Name, number> => {
    const best = fastest(names, (name) => isolated('time', name, work) ?? Number.NaN)
    return Object.fromEntries(names.map((name, at) => [name, best[at]])) as Record<Name, number>
  }
  const [switches, spawns, locks] = (Object.keys(OPERATIONS) as Work[]).map(race)
  printTable('Nanoseconds per operation', [
    ['work', ...names],
    ['a switch, 100 threads', ...Object.values(switches)],
    ['spawn and join', ...Object.values(spawns)],
    ['contended lock, switch and unlock', ...Object.values(locks)],
  ])
  printTarget('a switch: speed ÷ await null', switches.async / switches.mem, '≥', 1)
  printTarget('a switch: speed ÷ Effect', switches.Effect / switches.mem, '≥', 8)
  printTarget('spawn and join: speed ÷ an async function', spawns.async / spawns.mem, '≥', 1)
  printTarget('spawn and join: speed ÷ Effect', spawns.Effect / spawns.mem, '≥', 8)
  printTarget('a contended lock: speed ÷ async-mutex', locks['async-mutex'] / locks.mem, '≥', 10)
  printTarget('bytes per blocked thread', isolated('bytesPerBlockedThread'), '≤', 600)
})
