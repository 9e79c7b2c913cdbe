/**
 * A program runs in a worker, since only a worker's stack can be sized. Each C call takes a frame of the engine's
 * stack, and the main thread's has room for some ten thousand. The program uses the process's streams directly.
 */
import { parentPort, Worker } from 'node:worker_threads'
import { tuneEngine } from './engine.ts'
import { type Outcome, type RunJob, runJob } from './job.ts'
import { type SearchJob, type SearchOutcome, searchJob } from './search.ts'

/** Enough for as many calls as a native stack of 8 MiB holds. It takes RAM only as it is used. */
const STACK_MIB = 128

type Job = RunJob | SearchJob
type OnProgress = (runs: number) => void

export function runInWorker(job: RunJob): Promise<Outcome>
export function runInWorker(job: SearchJob, onProgress: OnProgress): Promise<SearchOutcome>
export function runInWorker(job: Job, onProgress: OnProgress = () => {}): Promise<object> {
  // Neither sizes a worker's stack, nor takes V8's flags.
  if (process.versions.bun || process.versions.deno) return perform(job, onProgress)
  tuneEngine(job.module)
  const worker = new Worker(new URL(import.meta.url), { workerData: job, resourceLimits: { stackSizeMb: STACK_MIB } })
  return new Promise((resolve, reject) => {
    let outcome: object | undefined
    worker.on('message', (message) => {
      if (typeof message === 'number') onProgress(message)
      else outcome = message
    })
    worker.on('error', reject)
    // By then the program's memory has been given back, and whatever a user's part has printed is out.
    worker.on('exit', () => (outcome ? resolve(outcome) : reject(new Error("the program's worker ended early"))))
  })
}

/** The worker's side. */
export async function serveRun(job: Job): Promise<void> {
  const send = (message: unknown) => parentPort?.postMessage(message)
  send(await perform(job, send))
}

function perform(job: Job, onProgress: OnProgress): Promise<object> {
  return job.kind === 'run' ? runJob(job) : searchJob(job, onProgress)
}
