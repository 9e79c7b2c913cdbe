/** The entry point under Node. Everywhere else, the package's export conditions choose browser.ts. */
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
