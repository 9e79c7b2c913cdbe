/** The bundle that runs programs, and searches their schedules. In a worker, it waits for its job. */
import { parentPort } from 'node:worker_threads'
import { type RunJob, runJob } from './run/job.ts'
import { type SearchJob, searchJob } from './run/search.ts'

export type Job = RunJob | SearchJob
export type OnProgress = (runs: number) => void

export function perform(job: Job, onProgress: OnProgress): Promise<object> {
  return job.kind === 'run' ? runJob(job) : searchJob(job, onProgress)
}

parentPort?.once('message', async (job: Job) => {
  const send = (message: unknown) => parentPort?.postMessage(message)
  send(await perform(job, send))
})
