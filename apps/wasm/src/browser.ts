/** The entry point where there is no file system. */
import { type ExploreProgramOptions, type ProgramExploration, search } from './explore/search.ts'
import type { ProgramOptions } from './options.ts'
import { load, type ModuleBytes, type Program } from './program.ts'
import { browserHost } from './wasi/browser-host.ts'

export * from './exports.ts'

/** Loads a module on to a new machine, whose swap is in memory unless it is given a store, such as `opfsSwap`. */
export function loadProgram(bytes: ModuleBytes, options: ProgramOptions = {}): Program {
  return load(bytes, options, browserHost)
}

/** Runs a program from `mem cc` under many schedules, in virtual time and with its output hidden, until one fails. */
export function exploreProgram(bytes: ModuleBytes, options: ExploreProgramOptions = {}): ProgramExploration {
  return search(bytes, options, browserHost)
}
