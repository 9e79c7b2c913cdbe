/** Switches, spawns and locks beside async functions, Effect, effection and async-mutex; `select`; `explore`; and the size of a thread. */
import { checkpoint, explore, Mutex, run, Semaphore, spawn, yieldNow } from '@mem/threads'
import {
  benchmark,
  bestOf,
  bestOfAsync,
  fastest,
  printFigure,
  printTable,
  QUICK,
  rounds,
} from '../../../tools/bench/index.ts'
import { mem } from './contenders/mem.ts'
import { asyncMutex, effect, effection, native } from './contenders/peers.ts'
import { MESSAGES, receives, type Supply } from './contenders/select.ts'
import { SPAWNS, THREADS, TURNS } from './contenders/work.ts'

const CONTENDERS = { mem: async () => mem, async: native, Effect: effect, effection, 'async-mutex': asyncMutex }
const OPERATIONS = { switches: THREADS * TURNS, spawns: SPAWNS, locks: THREADS * TURNS }
const BLOCKED = QUICK ? 1000 : 1_000_000
const SCHEDULES = QUICK ? 10 : 1000
const SUPPLIES: Supply[] = ['one channel is ready', 'both are ready', 'the receiver blocks']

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

/** Nanoseconds for each message. Filling the channels beforehand is not timed. */
function timeReceives(way: 'receive' | 'select', supply: Supply): number {
  let best = Number.POSITIVE_INFINITY
  for (const _ of rounds()) {
    const main = receives(way, supply)
    const start = performance.now()
    run(main)
    best = Math.min(best, performance.now() - start)
  }
  return (best * 1e6) / MESSAGES
}

function schedulesPerSecond(): number {
  function* program() {
    const mutex = new Mutex()
    const enter = () => mutex.withLock(checkpoint)
    for (const thread of [spawn(enter), spawn(enter), spawn(enter)]) yield* thread.join()
  }
  return 1e9 / bestOf(SCHEDULES, () => explore(program, { runs: SCHEDULES }))
}

await benchmark({ time, timeReceives, schedulesPerSecond, bytesPerBlockedThread }, (isolated) => {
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
  printFigure('a switch: speed ÷ await null', switches.async / switches.mem)
  printFigure('a switch: speed ÷ Effect', switches.Effect / switches.mem)
  printFigure('spawn and join: speed ÷ an async function', spawns.async / spawns.mem)
  printFigure('spawn and join: speed ÷ Effect', spawns.Effect / spawns.mem)
  printFigure('a contended lock: speed ÷ async-mutex', locks['async-mutex'] / locks.mem)
  printFigure('schedules a second, for three threads and a mutex', isolated('schedulesPerSecond'))
  printFigure('bytes per blocked thread', isolated('bytesPerBlockedThread'))
  printTable('Nanoseconds per message: a receive, and a select over two channels', [
    ['when', 'receive', 'select', 'select ÷ receive'],
    ...SUPPLIES.map((supply) => {
      const [plain, selected] = fastest(['receive', 'select'] as const, (way) => isolated('timeReceives', way, supply))
      return [supply, plain, selected, selected / plain]
    }),
  ])
})
