import { type Operation, spawn, yieldNow } from '@mem/threads'
import { checkOptions, checkWhole } from '../arguments.ts'
import type { AllocationTrace } from '../traces/trace.ts'
import { Replay, type ReplayResult, type ReplayTarget } from './replay.ts'

/** The part of a machine that replay uses. Its heap calls serve the thread that makes them. */
export interface ReplayMachine extends ReplayTarget {
  run(main: () => Operation<void>): void
  stats(): { faults: number; swapIns: number; swapOuts: number; switches: number }
}

export interface MachineReplayOptions {
  /** How many ops a thread runs before it yields: 1,000 by default, and fewer if every trace is short. */
  slice?: number
  /** With `false`, only the calls are made: no block is filled or read. */
  verify?: boolean
  /** Called in a thread after each of its slices, with the index of its trace and the replays of all. */
  onSlice?: (index: number, replays: readonly Replay[]) => void
}

export interface MachineReplayReport {
  /** No corrupt byte, and no failed allocation. */
  ok: boolean
  /** In the order of the traces. */
  threads: ReplayResult[]
  faults: number
  swapIns: number
  swapOuts: number
  switches: number
}

const LONGEST_SLICE = 1000
const FEWEST_TURNS = 100

/**
 * Runs each trace in a thread of its own, spawned in order, and verified as `Replay` says. The first error, of a
 * thread or of `spawn`, stops them all and is thrown. The machine is left open.
 */
export function replayOnMachine(
  machine: ReplayMachine,
  traces: readonly AllocationTrace[],
  options: MachineReplayOptions = {},
): MachineReplayReport {
  checkOptions(options, { slice: 'number', verify: 'boolean', onSlice: 'function' })
  if (typeof machine?.run !== 'function') throw new TypeError('replayOnMachine takes a machine: use replay for a heap')
  if (!Array.isArray(traces)) throw new TypeError('replayOnMachine takes an array of traces')

  const replays = traces.map((trace, thread) => new Replay(trace, machine, { verify: options.verify, thread }))
  const longest = traces.reduce((most, { ops }) => Math.max(most, ops.length), 1)
  const { slice = Math.min(LONGEST_SLICE, Math.ceil(longest / FEWEST_TURNS)), onSlice } = options
  checkWhole('slice', slice, 1)
  const errors: unknown[] = []
  function* work(index: number): Operation<void> {
    const replay = replays[index]
    try {
      while (errors.length === 0) {
        replay.step(slice)
        onSlice?.(index, replays)
        if (replay.done) return
        yield* yieldNow()
      }
    } catch (error) {
      errors.push(error)
    }
  }
  machine.run(function* () {
    try {
      for (const index of replays.keys()) spawn(work, index)
    } catch (error) {
      errors.push(error)
    }
  })
  if (errors.length > 0) throw errors[0]

  const threads = replays.map((replay) => replay.result())
  const ok = threads.every(({ failedAllocations, corruptBytes }) => failedAllocations + corruptBytes === 0)
  const { faults, swapIns, swapOuts, switches } = machine.stats()
  return { ok, threads, faults, swapIns, swapOuts, switches }
}
