/** The entry point where there is no file system. */
import type { ProgramOptions } from './options.ts'
import { load, type ModuleBytes, type Program } from './program.ts'
import { browserHost } from './wasi/browser-host.ts'

export * from './exports.ts'

/** Loads a module on to a new machine, whose swap is in memory unless it is given a store, such as `opfsSwap`. */
export function loadProgram(bytes: ModuleBytes, options: ProgramOptions = {}): Program {
  return load(bytes, options, browserHost)
}
