#!/usr/bin/env node
/** The entry point: of the command, and of the workers that `mem compare` starts from the same bundle. */
import { isMainThread } from 'node:worker_threads'
import { serveMeasurements } from './compare/worker.ts'
import { main } from './program.ts'

await (isMainThread ? main(process.argv) : serveMeasurements())
