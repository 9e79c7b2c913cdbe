import type { Memory } from '@mem/allocator'
import type { Machine } from '@mem/machine'
import { LoadError, unsupported } from './errors.ts'
import { Executable, readModule } from './executable.ts'
import { machineOptionsOf, type ProgramOptions } from './options.ts'
import { Process } from './process.ts'
import { COMMON_BYTES } from './processor/address-space.ts'
import { START } from './rewrite/sections.ts'
import type { WasiHost } from './wasi/index.ts'

/** A module on a machine of its own. */
export interface Program {
  /** Runs a command, once, and gives its exit status. A bug in it throws a `ProgramError`; a full swap, a `SwapError`. */
  run(): number
  /** The module's functions, tables and globals. Its memory is `memory`. */
  // biome-ignore lint/suspicious/noExplicitAny: only the caller knows their types
  readonly exports: Readonly<Record<string, any>>
  /** The program's bytes, by its own addresses. */
  readonly memory: Memory
  /** For its `stats`, its events and its views. */
  readonly machine: Machine
  /** Closes the program's files and its machine. Closing twice does nothing. */
  close(): void
}

export type ModuleBytes = ArrayBuffer | ArrayBufferView

const INITIALIZE = '_initialize'

export function compileProgram(bytes: ModuleBytes, options: ProgramOptions, preemptAtAccesses: boolean): Executable {
  const { memory, preset } = machineOptionsOf(options)
  const ramBytes = memory + (preset === 'posix' ? 0 : COMMON_BYTES)
  return new Executable(readModule(copyOf(bytes)), { ramBytes, preemptAtAccesses, notesCalls: options.check })
}

export function load(bytes: ModuleBytes, options: ProgramOptions, host: WasiHost): Program {
  const process = new Process(compileProgram(bytes, options, options?.schedule !== undefined), options, host)
  const isCommand = typeof process.exports._start === 'function'
  let [closed, ran] = [false, false]

  function checkOpen(): void {
    if (closed) throw new LoadError('NOT_RUNNABLE', 'the program is closed')
  }

  function guarded(value: unknown): unknown {
    if (typeof value !== 'function') return value
    return (...args: unknown[]) => {
      checkOpen()
      return process.execute(() => value(...args))
    }
  }

  try {
    if (!isCommand && process.executable.threaded) unsupported('pthreads outside a command')
    if (!isCommand) process.execute(() => process.callIfExported(INITIALIZE))
  } catch (error) {
    process.close()
    throw error
  }
  const exports = Object.entries(process.exports).filter(([name]) => name !== START && name !== INITIALIZE)
  return {
    exports: Object.freeze(Object.fromEntries(exports.map(([name, value]) => [name, guarded(value)]))),
    memory: process.space.memory,
    machine: process.space.machine,
    run() {
      checkOpen()
      if (!isCommand) throw new LoadError('NOT_RUNNABLE', 'the module is no command: it does not export _start')
      if (ran) throw new LoadError('NOT_RUNNABLE', 'the program has run already: load it again')
      ran = true
      return process.run()
    },
    close() {
      if (!closed) process.close()
      closed = true
    },
  }
}

/** The bytes are read again for a backtrace, by when the caller may have changed them. */
function copyOf(bytes: ModuleBytes): Uint8Array<ArrayBuffer> {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice()
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes.slice(0))
  throw new LoadError('INVALID_MODULE', 'a module must be given as its bytes: a Uint8Array or an ArrayBuffer')
}
