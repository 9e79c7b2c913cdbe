import type { Memory } from '@mem/allocator'
import { type MachineOptions, presets } from '@mem/machine'
import { type Hooks, schedulingPolicies } from '@mem/threads'
import { refuseOptions } from './errors.ts'
import { PAGE_SIZE } from './processor/layout.ts'
import type { TraceSink } from './record/trace-writer.ts'
import type { WasiOptions } from './wasi/index.ts'

/** By module, and then by name. */
export type Imports = Record<string, Record<string, unknown>>

/** The machine's options, with `posix` as the default preset, and what the program sees of the world. */
export interface ProgramOptions extends Omit<MachineOptions, 'memory' | 'align'>, WasiOptions {
  /** Bytes of RAM for the program's pages: the preset's by default. */
  memory?: number
  /** Imports of your own, which go before WASI's. The pointers that they get are addresses in `memory`. */
  imports?: Imports | ((memory: Memory) => Imports)
  /** Ends a program from `mem cc` at an overrun or a use after free, and fails one that exits with leaks. */
  check?: boolean
  /** Makes sleeps and timeouts take no time of the host's. */
  virtualTime?: boolean
  /** A schedule from `exploreProgram`, to replay. Time is then virtual, and the date and the random bytes are fixed. */
  schedule?: string
  /** Told of each thread's start, turns and end. */
  hooks?: Hooks
  /** Takes a trace of the allocations of a program from `mem cc`, a piece at a time. */
  recordHeap?: TraceSink
  /** Takes a trace of the pages that the program uses, likewise. */
  recordPages?: TraceSink
}

const MACHINE_OPTIONS = ['preset', 'memory', 'swap', 'scheme', 'eviction', 'scheduling', 'quantum', 'seed'] as const
const RECORDERS = ['recordHeap', 'recordPages'] as const
const OPTIONS = [
  ...MACHINE_OPTIONS,
  'args',
  'env',
  'dirs',
  'stdin',
  'stdout',
  'stderr',
  'clock',
  'random',
  'imports',
  'check',
  'virtualTime',
  'schedule',
  'hooks',
  ...RECORDERS,
]
/** What is left of a WebAssembly memory beside the TLB, the second machine and the saved calls. */
const MAX_RAM = 2 ** 32 - 2 ** 28
const C_ALIGN = 16
/** A step of a C thread is thousands of rounds of a loop, so this is a turn of about a millisecond. */
const QUANTUM = 10

/** Checks the options, and gives those of the machine, which checks the rest of its own. */
export function machineOptionsOf(options: ProgramOptions): MachineOptions & { memory: number } {
  if (typeof options !== 'object' || options === null) refuseOptions('the options must be an object')
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name))
  if (unknown !== undefined) refuseOptions(`there is no option ${JSON.stringify(unknown)}: use ${OPTIONS.join(', ')}`)
  const { preset = 'posix', imports = {} } = options
  if (!Object.hasOwn(presets, preset)) refuseOptions(`preset must be one of ${Object.keys(presets).join(', ')}`)
  if (Object(imports) !== imports) refuseOptions('imports must be an object, or a function that gives one')
  for (const name of ['check', 'virtualTime'] as const) {
    if (typeof (options[name] ?? false) !== 'boolean') refuseOptions(`${name} must be true or false`)
  }
  if (options.clock && (options.virtualTime || options.schedule !== undefined)) {
    refuseOptions('a clock of your own cannot go with virtual time')
  }
  for (const name of RECORDERS) {
    if (options[name] !== undefined && typeof options[name] !== 'function') refuseOptions(`${name} must be a function`)
  }
  const { memory = presets[preset].memory } = options
  if (!Number.isInteger(memory) || memory < 0 || memory > 2 ** 32) {
    refuseOptions(`memory must be a whole number of bytes, up to 4 GiB, not ${String(memory)}`)
  }
  const { swap, scheme, eviction, scheduling, seed } = options
  // C wants blocks aligned to 16. The reference presets place theirs as they are described, whatever C wants.
  const align = preset === 'standard' ? C_ALIGN : undefined
  const isRandom = scheduling === 'random' || scheduling === schedulingPolicies.random
  const { quantum = isRandom ? undefined : QUANTUM } = options
  const frameBytes = Math.min(memory - (memory % PAGE_SIZE), MAX_RAM)
  return { preset, memory: frameBytes, swap, scheme, eviction, scheduling, quantum, seed, align }
}
