/** The entry point under Node. Everywhere else, the package's export conditions choose browser.ts. */
import { type ExploreProgramOptions, type ProgramExploration, search } from './explore/search.ts'
import type { ProgramOptions } from './options.ts'
import { load, type ModuleBytes, type Program } from './program.ts'
import { nodeHost } from './wasi/node-host.ts'

export * from './exports.ts'

/**
 * Loads a module on to a new machine, which swaps to a file. A reactor is initialised, and a command waits for `run`.
 *
 * @example
 * const program = loadProgram(readFileSync('sort.wasm'), { memory: 32 << 20, args: ['sort', '-n'] })
 * process.exitCode = program.run()
 * program.close()
 */
export function loadProgram(bytes: ModuleBytes, options: ProgramOptions = {}): Program {
  return load(bytes, options, nodeHost)
}

/**
 * Runs a program from `mem cc` under many schedules, in virtual time and with its output hidden, until one fails.
 *
 * @example
 * const { failure } = exploreProgram(bytes, { runs: 5000 })
 * if (failure) console.log(failure.message, failure.explanation, failure.schedule)
 */
export function exploreProgram(bytes: ModuleBytes, options: ExploreProgramOptions = {}): ProgramExploration {
  return search(bytes, options, nodeHost)
}
