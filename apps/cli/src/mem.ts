#!/usr/bin/env node
/** The entry point. It is small, so that a program's worker can load its code while the command loads its own. */
import type * as Command from './command.ts'
import { RUNNERS, startWorker } from './run/start-worker.ts'

const worker = RUNNERS.includes(process.argv[2]) ? startWorker() : undefined
const { main }: typeof Command = await import(new URL('command.js', import.meta.url).href)
await main(process.argv, worker)
