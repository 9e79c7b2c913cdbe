/** What C threads cost beside native ones: a switch, and a create and join. And how quickly schedules are searched. */
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type ExploreProgramOptions, exploreProgram, loadProgram } from '@mem/wasm'
import { compile, findToolchain } from '@mem/wasm/cc'
import { benchmark, bestOf, fastest, printTable, QUICK } from '../../../tools/bench/index.ts'

const SOURCES = 'bench/threads'
const ROUNDS = QUICK ? 2 : 100
const OPERATIONS = [
  { name: 'a switch, by sched_yield', args: ['yield', '4000'] },
  { name: 'a switch, by a semaphore', args: ['semaphore', '4000'] },
  { name: 'create and join', args: ['create', '500'] },
]
/** As many as `mem explore` tries by default. */
const SCHEDULES = QUICK ? 20 : 2000

type Preset = ExploreProgramOptions['preset']
const PRESETS: Preset[] = QUICK ? ['posix'] : ['posix', 'standard', 'paged', 'compact']

async function timeOnMachine(args: string[]): Promise<number> {
  const { bytes } = await compile(['costs.c'], { cwd: SOURCES, flags: ['-O2'] })
  let output = ''
  const stdout = (text: Uint8Array) => {
    output += Buffer.from(text)
  }
  const program = loadProgram(bytes, { args: ['costs', ...args], stdout })
  program.run()
  program.close()
  return Number.parseFloat(output)
}

/** Nanoseconds for each schedule: over a process's first search, and over its best later one. */
async function timeSearches(preset: Preset): Promise<[first: number, later: number]> {
  const { bytes } = await compile(['counter.c'], { cwd: SOURCES })
  const search = () => exploreProgram(bytes, { preset, runs: SCHEDULES })
  const start = performance.now()
  if (search().runs !== SCHEDULES) throw new Error('the search has ended early')
  const first = ((performance.now() - start) * 1e6) / SCHEDULES
  return [first, bestOf(SCHEDULES, search)]
}

/** The path of the native program. Semaphores without names need Linux. */
function buildNative(folder: string): string | undefined {
  const path = join(folder, 'costs')
  const built =
    process.platform === 'linux' && spawnSync('cc', ['-O2', '-pthread', 'costs.c', '-o', path], { cwd: SOURCES })
  if (built && built.status === 0) return path
  console.log('Native pthreads are left out: they need cc on Linux.')
}

await benchmark({ timeOnMachine, timeSearches }, async (isolated) => {
  const toolchain = await findToolchain().catch((error) => console.log(`Skipping C threads: ${error.message}`))
  if (!toolchain) return
  const folder = mkdtempSync(join(tmpdir(), 'mem-bench-'))
  try {
    const native = buildNative(folder)
    const rows = OPERATIONS.map(({ name, args }) => {
      const words = [...args, String(ROUNDS)]
      const contenders = [
        () => isolated('timeOnMachine', words),
        () => (native ? Number(execFileSync(native, words, { encoding: 'utf8' })) : Number.NaN),
      ]
      const [ours, theirs] = fastest(contenders, (time) => time())
      return [name, ours, theirs, theirs / ours]
    })
    printTable('C threads: nanoseconds per operation', [
      ['work', 'mem', 'native, on one core', 'speed ÷ native'],
      ...rows,
    ])
  } finally {
    rmSync(folder, { recursive: true })
  }
  printTable('Schedules a second, for three C threads and a mutex', [
    ['preset', 'from a cold start', 'warm'],
    ...PRESETS.map((preset) => [String(preset), ...isolated('timeSearches', preset).map((each) => 1e9 / each)]),
  ])
})
