/** One run of a program, from options that can be sent to a worker. */
import { schemes } from '@mem/allocator'
import { type Geometry, type MachineStats, presets } from '@mem/machine'
import { evictionPolicies } from '@mem/pager'
import { schedulingPolicies } from '@mem/threads'
import { type CallSite, LoadError, loadProgram, type Program, ProgramError, type ProgramOptions } from '@mem/wasm'
import { describeFailure, EXIT_CANNOT_RUN, messageOf } from '../errors.ts'
import { keyIn } from '../input/names.ts'
import { choosePart } from '../input/parts.ts'
import { TraceFile } from './output-file.ts'

/** As the command line has them. */
export interface RunOptions {
  preset: string
  memory?: number
  swap?: number
  policy?: string
  scheme?: string
  scheduling?: string
  seed?: number
  virtualTime?: boolean
  schedule?: string
  env?: Record<string, string>
  dir?: string[]
  check?: boolean
  recordHeap?: string
  recordPages?: string
}

export interface RunJob {
  kind: 'run'
  module: Uint8Array
  /** With the program's name first. */
  args: string[]
  options: RunOptions
}

export interface Failure {
  code: string | undefined
  message: string
  backtrace: readonly CallSite[]
}

export interface Outcome {
  status: number
  failure?: Failure
  /** Missing if the program did not start. */
  run?: { stats: MachineStats; geometry: Geometry; milliseconds: number }
}

export async function runJob({ module, args, options }: RunJob): Promise<Outcome> {
  const [heap, pages] = [options.recordHeap, options.recordPages].map((path) =>
    path ? new TraceFile(path) : undefined,
  )
  let program: Program
  try {
    const settings = await programOptions(options)
    program = loadProgram(module, { ...settings, args, recordHeap: heap?.write, recordPages: pages?.write })
  } catch (error) {
    return failed(error, args[0])
  }
  const start = performance.now()
  let outcome: Outcome
  try {
    outcome = { status: program.run() }
  } catch (error) {
    outcome = failed(error, args[0])
  }
  const { stats, geometry } = program.machine
  const run = { stats: stats(), geometry, milliseconds: performance.now() - start }
  try {
    for (const resource of [program, heap, pages]) resource?.close()
  } catch (error) {
    if (!outcome.failure) outcome = failed(error, args[0])
  }
  return { ...outcome, run }
}

export async function programOptions(options: RunOptions): Promise<ProgramOptions> {
  const { memory, swap, seed, virtualTime, schedule, env, check } = options
  return {
    preset: keyIn(presets, options.preset, 'preset'),
    scheme: await choosePart('scheme', schemes, options.scheme),
    eviction: await choosePart('eviction', evictionPolicies, options.policy),
    scheduling: await choosePart('scheduling', schedulingPolicies, options.scheduling),
    dirs: options.dir,
    ...{ memory, swap, seed, virtualTime, schedule, env, check },
  }
}

export function failed(error: unknown, name: string): Outcome {
  if (error instanceof ProgramError) {
    const { status, code, message, backtrace } = error
    return { status, failure: { code, message, backtrace } }
  }
  const { code, name: kind } = Object(error)
  const aboutModule = error instanceof LoadError && code !== 'INVALID_OPTIONS'
  const explained =
    error instanceof LoadError || kind === 'UsageError' || code === 'INVALID_OPTIONS' || code === 'EINVAL'
  const text = explained ? messageOf(error).replace(/^create\w+: /, '') : describeFailure(error)
  return { status: EXIT_CANNOT_RUN, failure: { code, message: aboutModule ? `${name}: ${text}` : text, backtrace: [] } }
}
