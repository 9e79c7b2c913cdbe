/** Hands a job to the worker that the entry point has started, or does it in this thread where there is none. */
import type { Worker } from 'node:worker_threads'
import type * as Runner from '../runner.ts'
import { tuneEngine } from './engine.ts'
import type { Outcome, RunJob } from './job.ts'
import type { SearchJob, SearchOutcome } from './search.ts'
import { RUNNER_URL } from './start-worker.ts'

/** What a command that takes a program gets, beside its options. */
export interface Launch {
  programArguments: string[]
  worker: Worker | undefined
}

export function runInWorker(worker: Launch['worker'], job: RunJob): Promise<Outcome>
export function runInWorker(
  worker: Launch['worker'],
  job: SearchJob,
  onProgress: Runner.OnProgress,
): Promise<SearchOutcome>
export async function runInWorker(
  worker: Launch['worker'],
  job: Runner.Job,
  onProgress: Runner.OnProgress = () => {},
): Promise<object> {
  if (worker === undefined) {
    const { perform }: typeof Runner = await import(RUNNER_URL.href)
    return perform(job, onProgress)
  }
  tuneEngine(job.module)
  return new Promise((resolve, reject) => {
    let outcome: object | undefined
    worker.on('message', (message) => {
      if (typeof message === 'number') onProgress(message)
      else outcome = message
    })
    worker.on('error', reject)
    // By then the program's memory has been given back, and whatever a user's part has printed is out.
    worker.on('exit', () => (outcome ? resolve(outcome) : reject(new Error("the program's worker ended early"))))
    worker.ref()
    worker.postMessage(job)
  })
}
