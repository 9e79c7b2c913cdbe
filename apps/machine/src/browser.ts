/** The entry point where there is no file system. */
import { memorySwap } from '@mem/pager'
import { assembleMachine } from './create-machine.ts'
import type { Machine, MachineOptions } from './exports.ts'

export * from './exports.ts'

/** A machine whose swap is in memory, unless it is given a store. */
export function createMachine(options: MachineOptions = {}): Machine {
  return assembleMachine(options, memorySwap)
}
