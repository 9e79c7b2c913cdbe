/**
 * A program runs in a worker, since only a worker's stack can be sized. Each C call takes a frame of the engine's
 * stack, and the main thread's has room for some ten thousand. The program uses the process's streams directly.
 */
import { Worker } from 'node:worker_threads'

/** The commands that take a program. Their words after `--` are the program's. */
export const RUNNERS = ['run', 'explore']
export const RUNNER_URL = new URL('runner.js', import.meta.url)

/** Enough for as many calls as a native stack of 8 MiB holds. It takes RAM only as it is used. */
const STACK_MIB = 128

/** Until it is given a job, it does not keep the process alive. There is none on Bun and Deno, which size no stack. */
export function startWorker(): Worker | undefined {
  if (process.versions.bun || process.versions.deno) return undefined
  const worker = new Worker(RUNNER_URL, { resourceLimits: { stackSizeMb: STACK_MIB } })
  worker.unref()
  return worker
}
