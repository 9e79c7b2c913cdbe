/** The entry point under Node. Everywhere else, the package's export conditions choose browser.ts. */
import { fileSwap } from '@mem/pager/node'
import { assembleMachine } from './create-machine.ts'
import type { Machine, MachineOptions } from './exports.ts'

export * from './exports.ts'

/**
 * A machine that swaps to a file. Options that cannot work together throw a `MachineError` that says why.
 *
 * @example
 * const machine = createMachine({ memory: 1 << 20 })
 * machine.run(function* () {
 *   const pointer = machine.malloc(4 << 20) // larger than memory
 *   machine.memory.fill(pointer, 7, 4 << 20)
 * })
 * machine.close()
 */
export function createMachine(options: MachineOptions = {}): Machine {
  return assembleMachine(options, fileSwap)
}
