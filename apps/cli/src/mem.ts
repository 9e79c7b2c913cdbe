#!/usr/bin/env node
/** The entry point: of the command, and of the workers that `mem compare` and `mem run` start from the same bundle. */
import { isMainThread, workerData } from 'node:worker_threads'
import { serveMeasurements } from './compare/worker.ts'
import { main } from './program.ts'
import { serveRun } from './run/worker.ts'

if (isMainThread) await main(process.argv)
else if (['run', 'search'].includes(workerData.kind)) await serveRun(workerData)
else await serveMeasurements()
