import { type Remote, wrap } from 'comlink'
import type { Api } from '../worker/main.ts'
import { notify } from './notices.ts'

/** A worker that runs the packages. */
export interface Engine {
  api: Remote<Api>
  /** Ends the worker, whatever it is doing. Calls that are under way never settle. */
  stop(): void
}

export function startEngine(): Engine {
  const worker = new Worker(new URL('../worker/main.ts', import.meta.url), { type: 'module' })
  worker.addEventListener('error', ({ message }) => {
    notify(`A worker stopped: ${message ?? 'its script could not be loaded'}.`, 'problem')
  })
  return { api: wrap<Api>(worker), stop: () => worker.terminate() }
}

/**
 * Wraps a task that brings the page up to date, so that at most one run is under way and one is waiting. However
 * fast someone scrubs, no queue builds up. `target` is marked busy meanwhile.
 */
export function coalesce(target: HTMLElement, task: () => Promise<void>): () => Promise<void> {
  let wanted = false
  let running = false
  return async () => {
    wanted = true
    if (running) return
    running = true
    target.ariaBusy = 'true'
    try {
      while (wanted) {
        wanted = false
        await task()
      }
    } finally {
      running = false
      target.ariaBusy = 'false'
    }
  }
}
