/** Searches the schedules of a C program for one under which it fails. */
import { type ExploreOptions, explore, type InterleavingEntry, type RunOptions, ThreadError } from '@mem/threads'
import { withLongStacks } from '../backtraces.ts'
import { ProgramError, type ProgramErrorCode, refuseOptions } from '../errors.ts'
import type { ProgramOptions } from '../options.ts'
import { compileProgram, type ModuleBytes } from '../program.ts'
import type { WasiHost } from '../wasi/index.ts'
import { inputStream } from '../wasi/streams.ts'
import { Processes } from './processes.ts'
import { searchInStages } from './stages.ts'

const SEARCH_OPTIONS = ['runs', 'strategy', 'preemptions', 'seed', 'maxSteps', 'onProgress'] as const
const NOT_FOR_A_SEARCH = [
  'scheduling',
  'quantum',
  'schedule',
  'virtualTime',
  'hooks',
  'clock',
  'stdout',
  'stderr',
  'recordHeap',
  'recordPages',
] as const

export interface ExploreProgramOptions
  extends Omit<ProgramOptions, (typeof NOT_FOR_A_SEARCH)[number]>,
    Pick<ExploreOptions, (typeof SEARCH_OPTIONS)[number]> {}

export type FailureKind = 'assertion' | 'abort' | 'status' | 'fault' | 'heap' | 'deadlock'

export interface ProgramFailure {
  kind: FailureKind
  message: string
  /** `loadProgram(bytes, { schedule })` runs the program this way again. */
  schedule: string
  /** What the threads did, in order, and cut short where it is long; and the same as lines of text. */
  interleaving: InterleavingEntry[]
  explanation: string
}

export interface ProgramExploration {
  failure: ProgramFailure | undefined
  /** How many schedules were tried, and how many of those were given up after `maxSteps`. */
  runs: number
  inconclusive: number
}

const KINDS: Record<ProgramErrorCode, FailureKind> = {
  SIGSEGV: 'fault',
  STACK_OVERFLOW: 'fault',
  TRAP: 'fault',
  ABORT: 'abort',
  HEAP_MISUSE: 'heap',
  DEADLOCK: 'deadlock',
}

/** How much of the end of standard error is kept, for the message of an assertion. */
const KEPT_ERROR_TEXT = 4096

/** How a run has failed. Shrinking keeps to failures of one name and first line. */
class RunFailure extends Error {
  constructor(
    override readonly name: FailureKind,
    message: string,
  ) {
    super(message)
  }
}

export function search(bytes: ModuleBytes, given: ExploreProgramOptions, host: WasiHost): ProgramExploration {
  const [searchOptions, options] = separate(given)
  const executable = compileProgram(bytes, options, true)
  if (!executable.fromCc) refuseOptions('only a program from mem cc has schedules to search')
  const input = replayedInput(options.stdin === undefined ? host.stdio(0) : inputStream(options.stdin))
  const processes = new Processes(executable, options, host)
  const decoder = new TextDecoder()
  /** An error that is not the program's fault, such as a full swap. It ends the search. */
  let stoppedBy: { error: unknown } | undefined

  function machine(onlyDeadlocks: boolean) {
    if (stoppedBy) throw stoppedBy.error
    let errorText = ''
    const stderr = (text: Uint8Array) => {
      errorText = (errorText + decoder.decode(text)).slice(-KEPT_ERROR_TEXT)
    }
    const process = processes.open({ stdin: input(), stdout() {}, stderr })
    return {
      close: () => processes.close(process),
      run(_: unknown, steering: RunOptions): void {
        let status: number
        try {
          status = process.run(steering)
        } catch (error) {
          if (error instanceof ProgramError && onlyDeadlocks && error.code !== 'DEADLOCK') return
          if (error instanceof ProgramError) throw failureOf(error, errorText)
          if (!(error instanceof ThreadError)) stoppedBy = { error }
          throw error
        }
        if (status !== 0 && !onlyDeadlocks) throw new RunFailure('status', `the program exited with status ${status}`)
      },
    }
  }

  // With no second thread there is one schedule.
  const runs = executable.makesThreads ? searchOptions.runs : 1
  const sleeps = executable.module.imports.some(({ name }) => name === 'poll_oneoff')
  const stage = (settings: ExploreOptions) =>
    explore(function* () {}, { ...settings, machine: () => machine(settings.sleeps === true), tooLong: 'inconclusive' })
  const { failure, ...counts } = withLongStacks(() => searchInStages(stage, { ...searchOptions, runs }, sleeps))
  const { runs: tried, inconclusive } = counts
  if (failure === undefined) return { failure, runs: tried, inconclusive }
  const { error, ...story } = failure
  if (!(error instanceof RunFailure)) throw error
  return { failure: { kind: error.name, message: error.message, ...story }, runs: tried, inconclusive }
}

function separate(given: ExploreProgramOptions): [search: ExploreOptions, program: ProgramOptions] {
  if (typeof given !== 'object' || given === null) refuseOptions('the options must be an object')
  const entries = Object.entries(given).filter(([, value]) => value !== undefined)
  const isIn = (names: readonly string[]) => (entry: [string, unknown]) => names.includes(entry[0])
  const refused = entries.find(isIn(NOT_FOR_A_SEARCH))
  if (refused) refuseOptions(`a search of schedules takes no option ${refused[0]}`)
  const forSearch = isIn(SEARCH_OPTIONS)
  return [
    Object.fromEntries(entries.filter(forSearch)),
    Object.fromEntries(entries.filter((entry) => !forSearch(entry))),
  ]
}

function failureOf({ code, message, backtrace }: ProgramError, errorText: string): RunFailure {
  if (!backtrace.some(({ name }) => name === '__assert_fail')) return new RunFailure(KINDS[code], message)
  const [, condition] = /Assertion failed: (.*) \(.*\)\n$/.exec(errorText) ?? []
  return new RunFailure(
    'assertion',
    message.replace(/aborted$/, () => `assertion failed: ${condition ?? '…'}`),
  )
}

/** Gives each run the same input, of which the source is asked only for what some run reads. */
function replayedInput(source: ReturnType<WasiHost['stdio']>): () => (into: Uint8Array) => number {
  const pieces: Uint8Array[] = []
  return () => {
    let [piece, offset] = [0, 0]
    return (into) => {
      if (piece === pieces.length) pieces.push(into.slice(0, source.read(into, null, true)))
      const bytes = pieces[piece].subarray(offset, offset + into.length)
      into.set(bytes)
      offset += bytes.length
      // The empty piece is the end, and stays so.
      if (offset > 0 && offset === pieces[piece].length) [piece, offset] = [piece + 1, 0]
      return bytes.length
    }
  }
}
