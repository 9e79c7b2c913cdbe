/** One search of a program's schedules, from options that can be sent to a worker. */
import { type ExploreProgramOptions, exploreProgram, type ProgramExploration } from '@mem/wasm'
import { type Failure, failed, programOptions, type RunJob, type RunOptions } from './job.ts'

export interface SearchOptions extends RunOptions, Pick<ExploreProgramOptions, 'runs' | 'strategy' | 'preemptions'> {}

export interface SearchJob extends Omit<RunJob, 'kind' | 'options'> {
  kind: 'search'
  options: SearchOptions
}

/** `error` is what kept the search from being made. */
export type SearchOutcome = { exploration: ProgramExploration; outOfTime: boolean } | { error: Failure }

export const DEFAULT_RUNS = 2000
/** A search whose number of runs was not chosen ends after this long. */
export const DEFAULT_SECONDS = 20
const PROGRESS_MS = 50

export async function searchJob(
  { module, args, options }: SearchJob,
  report: (runs: number) => void,
): Promise<SearchOutcome> {
  const { runs, strategy, preemptions } = options
  const start = performance.now()
  let reported = start
  let outOfTime = false

  function onProgress(progress: { runs: number }): boolean {
    const now = performance.now()
    if (now - reported >= PROGRESS_MS) {
      report(progress.runs)
      reported = now
    }
    outOfTime = runs === undefined && now - start > DEFAULT_SECONDS * 1000
    return !outOfTime
  }

  try {
    const search = { runs: runs ?? DEFAULT_RUNS, strategy, preemptions, onProgress }
    return { exploration: exploreProgram(module, { ...(await programOptions(options)), ...search, args }), outOfTime }
  } catch (error) {
    return { error: failed(error, args[0]).failure as Failure }
  }
}
