/** The host's side of pthreads: the imports of the module `mem_threads`, and the run of a program that has them. */
import { DeadlockError, now, type RunOptions, sleep, yieldNow } from '@mem/threads'
import type { Module } from '../binary/module.ts'
import { ProgramError } from '../errors.ts'
import type { Executable } from '../executable.ts'
import type { Continuation } from '../processor/continuation.ts'
import { REGISTER } from '../processor/layout.ts'
import { Errno } from '../wasi/abi.ts'
import type { Wasi } from '../wasi/index.ts'
import { Dispatcher, POINT } from './dispatcher.ts'
import { Handles } from './handles.ts'
import { Lifecycle, type ThreadHost } from './lifecycle.ts'
import type { Request } from './requests.ts'
import { synchronisationImports } from './synchronisation.ts'
import type { VirtualClock } from './virtual-clock.ts'

/** How quickly virtual time passes while threads are busy, by what a step is. */
const BUDGETS_PER_MS = 10
const ACCESSES_PER_MS = 10_000

export class Threads {
  readonly dispatcher: Dispatcher
  /** Of the module `mem_threads`, by family. */
  readonly imports: Record<string, unknown>[]
  private readonly lifecycle: Lifecycle

  constructor(
    private readonly executable: Executable,
    /** Undefined in real time. */
    private readonly clock: VirtualClock | undefined,
    errnoAddress: number,
    private readonly host: ThreadHost,
  ) {
    this.dispatcher = new Dispatcher(executable, host.space, errnoAddress, executable.preemptsAtAccesses)
    this.lifecycle = new Lifecycle(this.dispatcher, host)
    const handles = new Handles(host.space, (address) => executable.variables.nameAt(address))
    this.imports = [
      this.lifecycle.imports(),
      synchronisationImports(this.dispatcher, handles),
      { signature: (pointer: number) => signatureOf(executable.module, pointer) },
    ]
  }

  /** The calls of WASI that work otherwise with threads. Every sleep of the C library is a `poll_oneoff`. */
  wasiImports(wasi: Wasi): Record<string, unknown> {
    const { dispatcher, host } = this
    const asPoint =
      (name: string): Wasi['imports'][string] =>
      (...args) => {
        // The library is in the middle of its work, so a cancellation waits for the program's next loop or call.
        const thread = dispatcher.current
        if (thread.cancelRequested && thread.cancelEnabled) {
          thread.passedPoint = true
          host.ram.set(REGISTER.budget, -1)
        }
        return wasi.imports[name](...args)
      }
    return {
      poll_oneoff: dispatcher.blocking(
        (a, b, c, d) => sleepThrough(wasi.poll(a >>> 0, b >>> 0, c >>> 0, d >>> 0)),
        POINT,
      ),
      sched_yield: () => dispatcher.giveWay(),
      fd_read: asPoint('fd_read'),
      fd_write: asPoint('fd_write'),
    }
  }

  /** Runs the program from `_start`, and throws what has ended it: an exit, or an error. */
  run(mainContinuation: Continuation, options: RunOptions): void {
    const { dispatcher, clock } = this
    const stepsPerMs = this.executable.preemptsAtAccesses ? ACCESSES_PER_MS : BUDGETS_PER_MS
    if (clock) clock.scheduled = now
    try {
      this.host.space.machine.run(() => this.lifecycle.main(mainContinuation), {
        time: clock ? { stepsPerMs } : 'real',
        cleanup: false,
        locate: (thread) => dispatcher.locate(thread),
        ...options,
      })
    } catch (error) {
      if (error instanceof DeadlockError) throw new ProgramError('DEADLOCK', error.message)
      if (dispatcher.ending === undefined) throw error
    }
    if (dispatcher.ending) throw dispatcher.ending.error
  }
}

/** As runtime/threads.h gives it, or -1 for no function. The linker fills the table in order, from 1. */
function signatureOf(module: Module, pointer: number): number {
  const reference = module.references[pointer - 1]
  if (reference === undefined) return -1
  const { params, results } = module.typeOf(reference.index)
  return 2 * params.length + results.length
}

function* sleepThrough(pauses: Iterable<number>): Request {
  try {
    let slept = false
    for (const ms of pauses) {
      yield* sleep(ms)
      slept = true
    }
    if (!slept) yield* yieldNow()
    return 0
  } catch (error) {
    if (error instanceof Errno) return error.number
    throw error
  }
}
