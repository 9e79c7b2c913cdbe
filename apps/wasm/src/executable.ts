/** A module that has been checked, rewritten and compiled, with the real memory that it runs in. */
import { Backtraces } from './backtraces.ts'
import { decodeBody } from './binary/code.ts'
import { Module, WASM_PAGE } from './binary/module.ts'
import { Variables } from './debug/variables.ts'
import { damaged, LoadError } from './errors.ts'
import { abiProblem } from './libc/abi.ts'
import { NULL_BYTES, RAM, REGISTER } from './processor/layout.ts'
import { Ram } from './processor/ram.ts'
import { Rewriter, type ThreadSettings } from './rewrite/rewriter.ts'
import { writeModule } from './rewrite/sections.ts'
import { canSuspend, THREADS } from './threads/abi.ts'

export const MAX_MODULE_BYTES = 128 * 2 ** 20

/** A module from `mem cc` exports the first function of its runtime under this name. The user's come before it. */
const RUNTIME = '__mem_runtime'
const REGISTER_GLOBALS = { __stack_pointer: REGISTER.stackPointer, __tls_base: REGISTER.threadLocals }
const SAVED_CALLS_BYTES = 128 * 2 ** 20

export interface ExecutableSettings {
  /** The bytes of RAM that its machines have between them. */
  readonly ramBytes: number
  /** Whether a thread can be preempted at each access, as well as in loops. */
  readonly preemptAtAccesses: boolean
  /** Whether the register `callSite` is kept. */
  readonly notesCalls?: boolean
}

/** One process at a time can run it. */
export class Executable {
  readonly module: Module
  readonly compiled: WebAssembly.Module
  readonly ram: Ram
  readonly backtraces: Backtraces
  readonly variables: Variables
  /** Whether it comes from `mem cc`. */
  readonly fromCc: boolean
  /** Whether it calls the threads' part of the runtime, if only for a lock. */
  readonly threaded: boolean
  readonly makesThreads: boolean
  readonly preemptsAtAccesses: boolean
  /** Whether it has a `catch_all`, which would catch the host's errors too. */
  readonly catchesAll: boolean

  constructor(module: Module, { ramBytes, preemptAtAccesses, notesCalls }: ExecutableSettings) {
    const runtime = module.exported(RUNTIME, 'function')
    const startUp = module.exported('_start', 'function')
    const isUser = (index: number) => runtime === undefined || (index < runtime && index !== startUp)
    this.module = module
    this.fromCc = runtime !== undefined
    const threads = this.fromCc ? threadSettings(module, isUser, preemptAtAccesses) : undefined
    this.threaded = threads !== undefined
    this.makesThreads = Boolean(threads?.preemptible.length)
    this.preemptsAtAccesses = preemptAtAccesses
    this.variables = new Variables(module.customSections)

    const savedStart = RAM + ramBytes
    const pages = Math.ceil((savedStart + (threads ? SAVED_CALLS_BYTES : 0)) / WASM_PAGE)
    const rewriter = new Rewriter(module, {
      highFrames: savedStart > 2 ** 31,
      nullBytes: this.fromCc ? NULL_BYTES : 0,
      registers: this.fromCc ? registersOf(module) : new Map(),
      threads,
      callSites: notesCalls ? (index) => index >= module.importedFunctions && isUser(index) : undefined,
    })
    const { bytes, bodyStarts } = writeModule(rewriter, pages)
    this.compiled = compile(bytes)
    this.catchesAll = rewriter.encoder.catchesAll
    this.ram = new Ram(pages, savedStart, rewriter.encoder.maxOffset)
    this.backtraces = new Backtraces(rewriter, bodyStarts, isUser)
  }
}

/** Only a valid module may be rewritten: an invalid one could name the locals and functions that the rewriter adds. */
export function readModule(bytes: Uint8Array<ArrayBuffer>): Module {
  if (bytes.length > MAX_MODULE_BYTES) {
    throw new LoadError('TOO_LARGE', `the module has ${bytes.length} bytes, and the limit is ${MAX_MODULE_BYTES}`)
  }
  const module = new Module(bytes)
  const problem = abiProblem(module.customSections)
  if (problem !== undefined) throw new LoadError('UNSUPPORTED', problem)
  if (WebAssembly.validate(bytes)) return module
  // The decoder names a feature better than the engine does.
  for (const at of module.bodies.keys()) decodeBody(module, module.importedFunctions + at)
  try {
    new WebAssembly.Module(bytes)
  } catch (error) {
    damaged(reasonOf(error))
  }
  return damaged('the engine refuses it')
}

function compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytes)
  } catch (error) {
    throw new LoadError('TOO_LARGE', `the engine refuses the module once it is rewritten: ${reasonOf(error)}`)
  }
}

export function reasonOf(engineError: unknown): string {
  return (engineError as Error).message.replace(/^WebAssembly\.\w+\(\): /, '')
}

function registersOf(module: Module): Map<number, number> {
  const registers = new Map<number, number>()
  for (const [name, register] of Object.entries(REGISTER_GLOBALS)) {
    const global = module.exported(name, 'global')
    if (global !== undefined) registers.set(global, register)
  }
  return registers
}

function threadSettings(
  module: Module,
  isUser: (index: number) => boolean,
  atAccesses: boolean,
): ThreadSettings | undefined {
  const functions = module.imports.filter(({ kind }) => kind === 'function')
  const names = functions.filter((entry) => entry.module === THREADS).map(({ name }) => name)
  if (names.length === 0) return undefined
  const blocking = [...functions.keys()].filter((index) => canSuspend(functions[index]))
  // A program that takes locks, but makes no thread, has no one to be preempted by.
  const own = names.includes('create') ? module.bodies.map((_, at) => module.importedFunctions + at) : []
  return { blocking, preemptible: own.filter(isUser), atAccesses }
}
