/** The bundle of the command, from which `mem compare` starts its workers too. */
import { isMainThread } from 'node:worker_threads'
import { serveMeasurements } from './compare/worker.ts'

export { main } from './program.ts'

if (!isMainThread) await serveMeasurements()
