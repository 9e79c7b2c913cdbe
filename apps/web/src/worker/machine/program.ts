/** Records a WebAssembly program, in virtual time, to its end or to a limit. */
import { loadProgram, MAX_MODULE_BYTES, type Program, ProgramError, type ProgramOptions } from '@mem/wasm'
import { bytes, count, messageOf } from '../../ui/format.ts'
import { blobOf } from '../sources.ts'
import type { Outcome, ProgramWork, Send } from './messages.ts'
import type { ProgramState } from './moment.ts'
import { Recorder } from './recorder.ts'
import { terminal } from './terminal.ts'

const MOST_EVENTS = 500_000
const MOST_THREADS = 200

export async function playProgram(options: ProgramOptions, { module, args }: ProgramWork, send: Send): Promise<void> {
  const file = await blobOf(module)
  if (file.size > MAX_MODULE_BYTES) {
    throw new Error(`${module.name} has ${bytes(file.size)}, and the limit for a module is ${bytes(MAX_MODULE_BYTES)}`)
  }
  const state: ProgramState = { threads: new Set(), lastFaults: new Map() }
  /** A module can write as it is loaded, before there is a machine to record. */
  let recorder: Recorder | undefined
  let ended = false

  function end(outcome: Outcome): void {
    if (ended) return
    ended = true
    recorder?.finish()
    send({ outcome })
  }

  function cutShort(after: string): void {
    recorder?.stop()
    end({ passed: false, verdict: `Stopped after ${after}, the most that are recorded. The program had not ended.` })
  }

  const program = loadProgram(await file.arrayBuffer(), {
    ...options,
    ...terminal((stream, text) => {
      if (ended) return
      recorder?.tick()
      send({ output: { time: recorder?.time ?? 0, stream, text } })
    }),
    args: [module.name, ...args],
    virtualTime: true,
    hooks: {
      spawn(thread) {
        if (recorder?.threads.size === MOST_THREADS) cutShort(`${MOST_THREADS} threads`)
        state.threads.add(thread)
      },
      end: (thread) => state.threads.delete(thread),
      // The last look at who holds what: after it, the threads that are left are discarded.
      halt: () => recorder?.stop(),
    },
  })
  recorder = new Recorder(program.machine, (progress) => send({ progress }), { program: state })
  program.machine.observe(() => {
    if (!ended && recorder.time >= MOST_EVENTS) cutShort(`${count(MOST_EVENTS)} events`)
  })
  end(run(program))
}

function run(program: Program): Outcome {
  try {
    const status = program.run()
    return { passed: status === 0, status, verdict: `Exits with status ${status}.` }
  } catch (error) {
    const [headline] = messageOf(error).split('\n')
    if (!(error instanceof ProgramError))
      return { passed: false, verdict: `Fails: ${headline}`, error: messageOf(error) }
    const calls = error.backtrace.map(({ name, file, line }) => `    in ${name}${file ? ` (${file}:${line})` : ''}`)
    const verdict = `Ends with status ${error.status}: ${headline}`
    return { passed: false, status: error.status, verdict, error: [error.message, ...calls].join('\n') }
  }
}
