/**
 * Programs on the machine, beside the untouched module under `node:wasi`. Each time is that of a whole run in a new
 * process, the engine's compiling included.
 *
 * `BENCH_MODULES` adds modules of your own, parted by `;`, each as `FILE [ARGUMENTS…] [<INPUT]`. They can use their folder.
 */
import { createHash } from 'node:crypto'
import { openSync, readFileSync, statSync, writeSync } from 'node:fs'
import { basename, dirname } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { findToolchain } from '@mem/wasm/cc'
import { benchmark, geometricMean, PROCESSES, printTable, QUICK } from '../../../tools/bench/index.ts'
import { ccModule, largeModule, plainModule } from './support/modules.ts'

interface Command {
  module: string
  args: string[]
  input?: string
}

interface Measures {
  loadMs: number
  runMs: number
  peakMiB: number
  /** A digest of what it printed. */
  output: string
}

/** With the rounds that take each about half a second. */
const PROGRAMS = {
  qsort: 80,
  'hash-table': 120,
  'matrix-product': 60,
  'search-tree': 80,
  interpreter: 150,
  compressor: 100,
  'n-body': 100,
}
const OUTPUT = new URL('output.txt', import.meta.url)
const MiB = 2 ** 20

/** `load` gives the function that runs the program. */
function measure(
  { module, input }: Command,
  load: (bytes: Buffer, stdin: number, stdout: number) => () => unknown,
): Measures {
  const [bytes, stdin, stdout] = [readFileSync(module), input ? openSync(input, 'r') : 0, openSync(OUTPUT, 'w')]
  process.chdir(dirname(module))
  const start = performance.now()
  const run = load(bytes, stdin, stdout)
  const loaded = performance.now()
  const status = run()
  const runMs = performance.now() - loaded
  if (status !== 0) throw new Error(`${module} exited with ${status}`)
  const output = createHash('sha256').update(readFileSync(OUTPUT)).digest('hex')
  return { loadMs: loaded - start, runMs, peakMiB: process.resourceUsage().maxRSS / 1024, output }
}

const jobs = {
  async untouched(command: Command): Promise<Measures> {
    process.removeAllListeners('warning')
    // Node 20 can crash if it collects garbage in one of those, as it may once a memory has grown.
    setFlagsFromString('--no-turbo-fast-api-calls')
    const { WASI } = await import('node:wasi')
    return measure(command, (bytes, stdin, stdout) => {
      const wasi = new WASI({ version: 'preview1', args: ['', ...command.args], preopens: { '.': '.' }, stdin, stdout })
      const module = new WebAssembly.Module(new Uint8Array(bytes))
      const instance = new WebAssembly.Instance(module, wasi.getImportObject() as WebAssembly.Imports)
      return () => wasi.start(instance)
    })
  },

  async paged(command: Command, memory: number): Promise<Measures> {
    // As `mem run` does.
    if (Number.parseInt(process.versions.v8, 10) < 14) setFlagsFromString('--experimental-wasm-branch-hinting')
    const { loadProgram } = await import('@mem/wasm')
    return measure(command, (bytes, stdin, stdout) => {
      const streams = {
        stdin: stdin ? readFileSync(stdin) : '',
        stdout: (text: Uint8Array) => void writeSync(stdout, text),
      }
      return loadProgram(bytes, { memory, args: ['', ...command.args], dirs: ['.'], ...streams }).run
    })
  },
}

/** The best of each measure of each contender, in turns. All must print the same. */
function compare(...contenders: (() => Measures)[]): Omit<Measures, 'output'>[] {
  const turns = Array.from({ length: PROCESSES }, () => contenders.map((contender) => contender()))
  if (new Set(turns.flat().map(({ output }) => output)).size > 1) throw new Error('the outputs differ')
  return contenders.map((_, at) => {
    const least = (name: 'loadMs' | 'runMs' | 'peakMiB') => Math.min(...turns.map((turn) => turn[at][name]))
    return { loadMs: least('loadMs'), runMs: least('runMs'), peakMiB: least('peakMiB') }
  })
}

function commandOf(line: string): Command {
  const [module, ...words] = line.trim().split(/\s+/)
  const input = words.find((word) => word.startsWith('<'))
  return { module, args: words.filter((word) => word !== input), input: input?.slice(1) }
}

await benchmark(jobs, async (isolated) => {
  const beside = (command: Command, memory: number, ...others: string[]) =>
    compare(
      () => isolated('untouched', command),
      ...[command.module, ...others].map((module) => () => isolated('paged', { ...command, module }, memory)),
    )
  const toolchain = await findToolchain().catch((error) => console.error(`No programs are built: ${error.message}`))
  const own = process.env.BENCH_MODULES?.split(';').map(commandOf) ?? []

  const rows: [string, ...number[]][] = []
  for (const [name, rounds] of Object.entries(PROGRAMS).slice(0, QUICK ? 1 : undefined)) {
    if (!toolchain) break
    const command = { module: plainModule(toolchain, name), args: [String(QUICK ? 1 : rounds)] }
    const [plain, ...paged] = beside(command, 256 * MiB, await ccModule(name, false), await ccModule(name, true))
    rows.push([name, plain.runMs, ...paged.map(({ runMs }) => runMs / plain.runMs)])
  }
  const means = [2, 3, 4].map((column) => geometricMean(rows.map((row) => row[column] as number)))
  printTable('With all pages resident: time ÷ the untouched module’s', [
    ['program', 'untouched, ms', 'the same module', 'from mem cc', 'in a thread'],
    ...rows,
    ['geometric mean', Number.NaN, ...means],
  ])

  if (toolchain) {
    const mebibytes = QUICK ? 40 : 1024
    const [plain, paged] = beside({ module: plainModule(toolchain, 'gigabyte'), args: [String(mebibytes)] }, 32 * MiB)
    printTable(`${mebibytes} MiB written and verified, in 32 MiB of memory`, [
      ['', 'ms', 'peak RSS, MiB'],
      ['untouched', plain.runMs, plain.peakMiB],
      ['paged', paged.runMs, paged.peakMiB],
      ['ratio', paged.runMs / plain.runMs, paged.peakMiB / plain.peakMiB],
    ])
    own.unshift({ module: largeModule(toolchain, 'qsort'), args: ['80'] })
  }
  if (own.length === 0 || QUICK) return
  printTable('Large modules', [
    ['module', 'kB', 'start-up, ms more', 'untouched, ms', 'time ÷ that'],
    ...own.map((command) => {
      const [plain, paged] = beside(command, 256 * MiB)
      const kilobytes = statSync(command.module).size / 1000
      return [basename(command.module), kilobytes, paged.loadMs - plain.loadMs, plain.runMs, paged.runMs / plain.runMs]
    }),
  ])
})
